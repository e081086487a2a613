import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Project, ts } from "ts-morph";
import type { Config } from "../../config/config.js";
import { codeEmitter } from "../../emit/typescript/index.js";
import { banner } from "../../emit/typescript/source-file.js";
import type { Model } from "../../model/model.js";
import { pathFrom } from "../../paths.js";

/** Why a project's TypeScript could not be read. The message is a whole sentence. */
export class ProjectFailure extends Error {
  readonly file: string;

  constructor(file: string, message: string) {
    super(message);
    this.file = file;
  }
}

/** The code of one tsconfig.json, with a checker for it. */
export interface Program {
  readonly checker: ts.TypeChecker;
  /** The user's own files, less tests. */
  readonly files: ReadonlySet<ts.SourceFile>;
  /** The generated files, by their paths in the output folder. */
  readonly generated: ReadonlyMap<string, ts.SourceFile | undefined>;
}

interface Compilation {
  readonly options: ts.CompilerOptions;
  readonly fileNames: readonly string[];
}

const optionsWithoutConfig = { strict: true, module: ts.ModuleKind.Preserve, target: ts.ScriptTarget.ESNext };
const isTest = /(?:^|\/)(?:tests?|__tests__)\/|\.(?:test|spec)\.\w+$/;
const ownRuntime = fileURLToPath(new URL("../../../runtime/", import.meta.url));

/**
 * Reads the project against the code that this model generates, whatever the output folder holds, so that a stale
 * or missing one changes nothing.
 */
export async function* programsOf(model: Model, config: Config, entry?: string): AsyncGenerator<Program> {
  const generated = new Map<string, string>();
  for (const { path, render } of codeEmitter.emit(model, {
    importExtension: config.importExtension,
    runtime: config.runtime,
    templates: new Map(),
  })) {
    // Definitions, validators and tools add nothing to the types.
    generated.set(path, /^(?:server|validators|tools)\//.test(path) ? "" : await render());
  }

  const all = compilationsOf(config);
  const alone = (file: string): Compilation[] => {
    const home = all.find(({ fileNames }) => fileNames.some((name) => resolve(name) === file));
    return [{ options: home?.options ?? { ...optionsWithoutConfig, allowJs: true }, fileNames: [file] }];
  };
  for (const { options, fileNames } of entry === undefined ? all : alone(entry)) {
    const project = new Project({ compilerOptions: withHookspec(options, config) });
    for (const [path, text] of generated)
      project.createSourceFile(join(config.out, path), text, { overwrite: true });
    for (const name of fileNames) project.addSourceFileAtPath(name);
    const program = project.getProgram().compilerObject;
    const made = new Map(
      [...generated.keys()].map((path) => [path, program.getSourceFile(join(config.out, path))]),
    );
    const isOwn = (file: ts.SourceFile): boolean =>
      !file.isDeclarationFile &&
      !file.text.startsWith(banner) &&
      !isRuntime(file.fileName) &&
      !/(?:^|\/)node_modules\//.test(pathFrom(config.root, file.fileName)) &&
      !isTest.test(pathFrom(config.root, file.fileName));
    yield {
      checker: program.getTypeChecker(),
      files: new Set(program.getSourceFiles().filter(isOwn)),
      generated: made,
    };
  }
}

/** The project's tsconfig.json and those that it refers to, or without one all the code in its folder. */
function compilationsOf({ root, language, tsconfig = join(root, "tsconfig.json") }: Config): Compilation[] {
  if (!existsSync(tsconfig)) {
    const compilerOptions = {
      strict: true,
      module: "preserve",
      target: "esnext",
      jsx: "preserve",
      allowJs: language === "js",
    };
    return [ts.parseJsonConfigFileContent({ compilerOptions, exclude: ["**/dist"] }, ts.sys, root)];
  }
  const paths = new Set([tsconfig]);
  const found: Compilation[] = [];
  for (const path of paths) {
    const { config, error } = ts.readConfigFile(path, (name) => ts.sys.readFile(name));
    const parsed = ts.parseJsonConfigFileContent(config, ts.sys, dirname(path), undefined, path);
    const fault = error ?? parsed.errors.find(({ code }) => unreadableBase.has(code));
    if (fault) throw new ProjectFailure(path, ts.flattenDiagnosticMessageText(fault.messageText, " "));
    for (const { path: next } of parsed.projectReferences ?? [])
      paths.add(next.endsWith(".json") ? resolve(next) : resolve(next, "tsconfig.json"));
    if (parsed.fileNames.length > 0) found.push(parsed);
  }
  return found;
}

/** The compiler's errors for an `extends` that leads nowhere. An option that it does not know does no harm. */
const unreadableBase: ReadonlySet<number> = new Set([5083, 6053, 18000]);

/** Where the project has not installed hookspec, the running one gives the types. */
function withHookspec(options: ts.CompilerOptions, { out, runtime }: Config): ts.CompilerOptions {
  if (ts.resolveModuleName(`${runtime}/client`, join(out, "client.ts"), options, ts.sys).resolvedModule)
    return options;
  return {
    ...options,
    paths: { ...options.paths, [`${runtime}/*`]: [`${ownRuntime}*.d.ts`, `${ownRuntime}*.ts`] },
  };
}

/** Whether a file is of hookspec's runtime. A plugin may bring its own copy, so the package is known by its name. */
export function isRuntime(path: string): boolean {
  const [, root] = /^(.*?)(?:\/dist)?\/runtime\/(?!.*\/runtime\/)/.exec(path) ?? [];
  const manifest = `${root}/package.json`;
  return (
    root !== undefined &&
    existsSync(manifest) &&
    /"name"\s*:\s*"hookspec(?:-runtime)?"/.test(readFileSync(manifest, "utf8"))
  );
}
