import { join } from "node:path";
import type { Options } from "prettier";
import { diagnose, type Diagnostic, hasErrors } from "../diagnostics/diagnostics.js";
import type { Emitter } from "../emit/emitter.js";
import { shown } from "../paths.js";
import { inputKeys } from "./cache/input-keys.js";
import { type FileRecord, isIntact, settingsKey } from "./cache/last-run.js";
import { type EmitInput, listFiles } from "./render/file-list.js";
import type { Job } from "./render/job.js";
import { renderAll } from "./render/rendering.js";
import type { Session } from "./session.js";
import type { WantedFile } from "./write/changes.js";
import type { Digest } from "./write/digest.js";
import type { OutputFolder } from "./write/output-folder.js";

/** What making the files needs besides the model. */
export interface RenderContext {
  readonly session: Session;
  readonly folder: OutputFolder;
  /** How a file on disk is compared with a record. */
  readonly by: keyof Digest;
  /** What the cache knows. Absent if it is off. */
  readonly records: readonly FileRecord[] | undefined;
  readonly custom: readonly Emitter[];
  readonly settingsFor: (paths: readonly string[]) => Promise<Options[]>;
  readonly onProgress: ((done: number, total: number) => void) | undefined;
}

/** Every file of the output. Only those are rendered that the cache cannot vouch for. */
export async function renderChanged(
  input: EmitInput,
  { session, folder, by, records, custom, settingsFor, onProgress }: RenderContext,
): Promise<{ files: (WantedFile & FileRecord)[]; diagnostics: Diagnostic[] }> {
  const { files: listed, diagnostics } = await listFiles(input, custom);
  const files: (WantedFile & FileRecord)[] = [];
  if (hasErrors(diagnostics)) return { files, diagnostics };

  const allSettings = await settingsFor(listed.map(({ file }) => file.path));
  const known = new Map(records?.map((record) => [record.path, record]));
  const keys = inputKeys(input);
  const pending: (Job & { emitter: string; inputs: string | undefined })[] = [];
  listed.forEach(({ file, emitter, builtIn }, index) => {
    const settings = allSettings[index] ?? {};
    // A custom emitter's own code is an input that no key covers.
    const inputs = records && builtIn ? keys.of(file) : undefined;
    const record = known.get(file.path);
    if (inputs !== undefined && record?.inputs === inputs && isIntact(record, settings, folder, by)) {
      files.push(record);
    } else {
      const formatting = { filepath: join(folder.root, file.path), settings, builtIn };
      const reuse = { key: `${keys.options} ${settingsKey(settings)}`, record };
      pending.push({ file, formatting, reuse, emitter, inputs });
    }
  });

  const outcomes = await renderAll(pending, session.thread, onProgress);
  const reasons = new Set<string>();
  for (const { file, formatting, emitter, inputs } of pending) {
    const outcome = outcomes.get(file.path);
    if (outcome && "content" in outcome) {
      files.push({ ...outcome, inputs, settings: settingsKey(formatting.settings) });
    } else if (outcome && !reasons.has(outcome.failure)) {
      // One bad template or setting fails many files in the same words.
      reasons.add(outcome.failure);
      diagnostics.push(
        diagnose(
          "emitter-failed",
          { emitter, reason: outcome.failure },
          { file: shown(formatting.filepath) },
        ),
      );
    }
  }
  return { files, diagnostics };
}
