import { readFileSync } from "node:fs";
import type { Options } from "prettier";
import { catalogFiles } from "../../catalog/files.js";
import type { Config } from "../../config/settings.js";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import { hasPlugins } from "../format/prettier-settings.js";
import type { PieceRanges } from "../render/joining.js";
import { type Digest, hash } from "../write/digest.js";
import type { OutputFolder } from "../write/output-folder.js";

/** The length of each area's tools as JSON, with and without output schemas, by the area's digest. */
export type ToolSizes = Readonly<Record<string, readonly [whole: number, withoutOutputs: number]>>;

/** What one file was made from, and what came of it. */
export interface FileRecord {
  readonly path: string;
  /** A hash of its inputs. Absent if they cannot be known. */
  readonly inputs: string | undefined;
  /** A hash of its Prettier settings. Absent if they cannot be known. */
  readonly settings: string | undefined;
  readonly digest: Digest;
  readonly pieces?: PieceRanges | undefined;
}

/**
 * What the cache keeps of a successful run. It holds no content: it can only vouch for a file that is in the output
 * folder already, and anything else is made again.
 */
export interface LastRun {
  /** The project's fingerprint, if the output depended on nothing else. */
  readonly fingerprint: string | undefined;
  readonly hooks: number;
  /** The catalog's warnings. */
  readonly diagnostics: readonly Diagnostic[];
  readonly files: readonly FileRecord[];
  readonly toolSizes: ToolSizes;
}

/** A hash of the configuration and of the catalog's files. Nothing if they cannot be read, which the reader reports. */
export async function fingerprintOf(config: Config): Promise<string | undefined> {
  try {
    const files = [...(await catalogFiles(config.spec)), ...(config.compatibleWith ?? [])].map((file) => [
      file,
      hash(readFileSync(file)),
    ]);
    // Diagnostics name files from the working folder.
    return hash(JSON.stringify([config, [...config.templates], process.cwd(), files]));
  } catch {
    return undefined;
  }
}

/** The `settings` of a record. */
export function settingsKey(settings: Options): string | undefined {
  return hasPlugins(settings) ? undefined : hash(JSON.stringify(settings));
}

/** Whether a file is still on disk as it was recorded, and would be formatted in the same way. */
export function isIntact(
  record: FileRecord,
  settings: Options,
  folder: OutputFolder,
  by: keyof Digest,
): boolean {
  if (record.settings === undefined || record.settings !== settingsKey(settings)) return false;
  const found = folder.at(record.path);
  return found.type === "file" && found.digest()[by] === record.digest[by];
}
