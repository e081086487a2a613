import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Language } from "../../../emit/emitter.js";
import type { PackageManifest } from "../package-files.js";
import { type Stack, stackOf } from "./stacks.js";

/** What `init` finds in a folder. */
export interface Project {
  readonly root: string;
  readonly stack: Stack;
  readonly dependencies: ReadonlySet<string>;
  /** Absent if nothing shows it yet. */
  readonly language: Language | undefined;
  /** It has no code, and nothing else that a change of package.json's `type` would break. */
  readonly isEmpty: boolean;
  readonly isEsm: boolean;
  readonly compiler: CompilerSettings;
}

/** What tsconfig.json says about imports and output. */
interface CompilerSettings {
  /** Absent if package.json's `type` decides. */
  readonly isCommonJs?: boolean;
  readonly allowsTsImports?: boolean;
  /** A file outside this folder would be refused, or would move every compiled file. */
  readonly sourceFolder?: string;
}

/** Reads a project's package.json, tsconfig.json and file names. */
export async function readProject(root: string, manifest: PackageManifest): Promise<Project> {
  const dependencies = new Set(Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }));
  const stack = stackOf(root, dependencies);
  const compiler = await compilerSettings(root);
  const hasCode =
    existsSync(root) &&
    !readdirSync(root).every((name) =>
      /^(\.(?!.*\.js$)|node_modules$)|\.(jsonc?|ya?ml|lockb?|md|tgz)$/.test(name),
    );
  return {
    root,
    stack,
    dependencies,
    language: languageOf(root),
    isEmpty: !hasCode && stack.runner !== undefined && !compiler.isCommonJs && !dependencies.has("jest"),
    isEsm: manifest.type === "module",
    compiler,
  };
}

function languageOf(root: string): Language | undefined {
  if (existsSync(join(root, "tsconfig.json"))) return "ts";
  if (existsSync(join(root, "jsconfig.json"))) return "js";
  const names = existsSync(root) ? sourceNames(root, 3) : [];
  if (names.some((name) => /(?<!\.d)\.[cm]?tsx?$/.test(name))) return "ts";
  return names.some((name) => /\.[cm]?jsx?$/.test(name)) ? "js" : undefined;
}

/** The names of the project's own files, less those that configure tools. */
function sourceNames(folder: string, depth: number): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !/^\.|^(node_modules|generated|dist)$|\.config\.\w+$/.test(name))
    .flatMap((entry) => {
      if (!entry.isDirectory()) return [entry.name];
      return depth > 1 ? sourceNames(join(folder, entry.name), depth - 1) : [];
    });
}

async function compilerSettings(root: string): Promise<CompilerSettings> {
  // NestJS builds with the first and Vite with the second. Each extends or replaces the third.
  const file = ["tsconfig.build.json", "tsconfig.app.json", "tsconfig.json"]
    .map((name) => join(root, name))
    .find((path) => existsSync(path));
  if (file === undefined) return {};
  const { ts, Project } = await import("ts-morph");
  let options: import("ts-morph").CompilerOptions;
  try {
    options = new Project({ tsConfigFilePath: file, skipAddingFilesFromTsConfig: true }).getCompilerOptions();
  } catch {
    // The compiler reports a broken file better than `init` could.
    return {};
  }
  const { module, rootDir, outDir, noEmit, composite } = options;
  const followsPackage =
    module === undefined || (module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext);
  const sourceFolder = resolve(rootDir ?? (composite || (outDir && !noEmit) ? join(root, "src") : root));
  return {
    ...(!followsPackage && { isCommonJs: module === ts.ModuleKind.CommonJS }),
    allowsTsImports: options.allowImportingTsExtensions ?? options.rewriteRelativeImportExtensions ?? false,
    ...(sourceFolder.startsWith(join(root, "/")) && { sourceFolder }),
  };
}
