import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import type { EmitOptions, Emitter, OutputFile } from "../../emit/emitter.js";
import { emitters } from "../../emit/emitters.js";
import { asJavaScript, moduleMarker } from "../../emit/typescript/javascript.js";
import type { Model } from "../../model/model.js";
import { manifestName } from "../../paths.js";
import { exemptions } from "../format/prettier-settings.js";
import { reasonOf } from "./job.js";
import { foldersOf, pathProblem } from "../write/output-path.js";

/** All that the built-in emitters need. */
export interface EmitInput {
  readonly model: Model;
  readonly options: EmitOptions;
  readonly outputs: readonly string[];
  /** The output folder has a package.json of the user's, which then says how its JavaScript loads. */
  readonly isPackage?: boolean;
}

/** A file and who asked for it. */
export interface ListedFile {
  readonly file: OutputFile;
  readonly emitter: string;
  readonly builtIn: boolean;
}

/** Asks each emitter for its files, and refuses paths that are unsafe or that collide on any disk. */
export async function listFiles(
  { model, options, outputs, isPackage }: EmitInput,
  custom: readonly Emitter[] = [],
): Promise<{ files: ListedFile[]; diagnostics: Diagnostic[] }> {
  const files: ListedFile[] = [];
  const diagnostics: Diagnostic[] = [];
  const owners = new Map([[manifestName, "hookspec"]]);
  const folders = new Map<string, string>();

  function add(file: OutputFile, emitter: string, builtIn: boolean): void {
    const key = file.path.normalize().toLowerCase();
    const above = foldersOf(key);
    const rival = folders.get(key) ?? [key, ...above].map((path) => owners.get(path)).find(Boolean);
    const reason = pathProblem(file.path) ?? (rival && `it collides with a file of "${rival}"`);
    if (reason) {
      diagnostics.push(diagnose("output-path", { emitter, path: file.path, reason }));
      return;
    }
    owners.set(key, emitter);
    for (const folder of above) folders.set(folder, emitter);
    files.push({ file, emitter, builtIn });
  }

  const { language, module = "esm" } = options;
  const chosen = await Promise.all(
    Object.entries(emitters).flatMap(([name, load]) => (outputs.includes(name) ? [load(options)] : [])),
  );
  [...chosen, ...custom].forEach((emitter, index) => {
    try {
      const builtIn = index < chosen.length;
      const written = emitter.emit(model, options);
      if (!isFileList(written))
        throw new Error("emit must return a list of files, each with a path and a render function.");
      const wanted =
        builtIn && language === "js" ? written.flatMap((file) => asJavaScript(file, module)) : written;
      for (const file of wanted) add(file, emitter.name, builtIn);
    } catch (error) {
      diagnostics.push(diagnose("emitter-failed", { emitter: emitter.name, reason: reasonOf(error) }));
    }
  });
  const typed =
    language === "js" && files.find(({ file, builtIn }) => builtIn && file.path.endsWith(".d.ts"));
  if (typed && !isPackage) add(moduleMarker(module), typed.emitter, true);
  for (const { file, emitter, builtIn } of exemptions(files)) add(file, emitter, builtIn);
  return { files, diagnostics };
}

/** A project's own emitter may be JavaScript, which no compiler has checked. */
function isFileList(value: unknown): boolean {
  const isFile = (file?: Partial<OutputFile>): boolean =>
    typeof file?.path === "string" && typeof file.render === "function";
  return Array.isArray(value) && value.every(isFile);
}
