import { HookError } from "../contract/hook-error.js";
import { type GuestManifest, readManifest } from "../transports/guest/manifest.js";
import { publisherOf } from "../transports/guest/signature.js";
import { isFields, isStrings } from "../validation/fields.js";
import type { SourceMap } from "./source-map.js";

/** What `hookspec pack` writes. */
export interface PackedFile {
  readonly manifest: GuestManifest;
  /** One ES module, whose default export is the plugin. */
  readonly source: string;
  readonly sourceMap: SourceMap;
  /** The fingerprint of the key that signed it, if one did. */
  readonly publisher?: string | undefined;
}

/** The most that a plugin's code may take, bundled. */
export const maxSourceBytes = 2 * 2 ** 20;

/** The most that the whole file may take, with its manifest and source map. */
export const maxFileBytes = 8 * 2 ** 20;

const format = 1;

/** The text of a packed file. It is JSON, with a checksum against damage. The checksum says nothing of who wrote it. */
export function writePackedFile({ manifest, source, sourceMap }: PackedFile): string {
  const contents = { manifest, source, sourceMap };
  return `${JSON.stringify({ hookspecPlugin: format, checksum: checksumOf(contents), ...contents })}\n`;
}

/** Checks a packed file and runs none of its code. Throws `InvalidPlugin`, which calls the file `name`. */
export async function readPackedFile(bytes: Uint8Array, name = "the packed plugin"): Promise<PackedFile> {
  const refusal = (fault: string): HookError =>
    new HookError("InvalidPlugin", `Cannot load ${name}: ${fault}.`);
  const damaged = (sign: string): HookError => refusal(`it is damaged (${sign}). Pack it again`);
  if (bytes.length > maxFileBytes)
    throw refusal(`it is larger than the limit of ${maxFileBytes / 2 ** 20} MiB`);

  const text = new TextDecoder().decode(bytes);
  const version = formatOf(text);
  if (version === undefined) throw refusal("it was not written by `hookspec pack`");
  if (version !== format)
    throw refusal(`it has format ${version}, and this version of hookspec reads format ${format}`);

  const publisher = await publisherOf(bytes, name);
  let contents: Record<"manifest" | "source" | "sourceMap", unknown>;
  let isIntact: boolean;
  let claimsSignature: boolean;
  try {
    const { checksum, manifest, source, sourceMap, publicKey, signature } = JSON.parse(text) as Record<
      string,
      unknown
    >;
    contents = { manifest, source, sourceMap };
    isIntact = checksum === checksumOf(contents);
    claimsSignature = publicKey !== undefined || signature !== undefined;
  } catch {
    throw damaged("its JSON is cut short or invalid");
  }
  if (claimsSignature && publisher === undefined) throw refusal("it was changed after it was signed");
  if (!isIntact) throw damaged("its checksum does not match");

  const { manifest, source, sourceMap } = contents;
  if (typeof source !== "string" || !isSourceMap(sourceMap))
    throw damaged("its code or source map is missing");
  if (new TextEncoder().encode(source).length > maxSourceBytes)
    throw refusal(`its code is larger than the limit of ${maxSourceBytes / 2 ** 20} MiB`);
  return { manifest: readManifest(manifest, name), source, sourceMap, publisher };
}

/** The version of the format that a text is in, if it starts as a packed file does. */
export function formatOf(text: string): number | undefined {
  const version = /^\s*\{\s*"hookspecPlugin":\s*(\d{1,9})/.exec(text)?.[1];
  return version === undefined ? undefined : Number(version);
}

function isSourceMap(value: unknown): value is SourceMap {
  return isFields(value) && isStrings(value.sources) && typeof value.mappings === "string";
}

/** FNV-1a over the JSON text. Web Crypto would need a secure context, which a console on a LAN may lack. */
function checksumOf(contents: object): string {
  const text = JSON.stringify(contents);
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}
