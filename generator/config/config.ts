import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type Diagnostic, hasErrors } from "../diagnostics/diagnostics.js";
import { defaultOutputs } from "../emit/output-names.js";
import type { Config } from "./settings.js";

export type { Config };

/** Where a project is. Each path given here wins over the configuration file's. */
export interface ProjectOptions {
  /** The folder that `spec` and `out` are relative to, and where the search for hookspec.config.yaml starts. */
  readonly cwd?: string | undefined;
  /** The catalog: a file or a folder. */
  readonly spec?: string | undefined;
  /** The output folder. */
  readonly out?: string | undefined;
}

/** The names that the configuration file may have. */
export const configNames: readonly string[] = ["hookspec.config.yaml", "hookspec.config.yml"];

/** Reads the project's configuration, or gives the defaults if it has none. There is no `config` if it has errors. */
export async function loadConfig(
  options: ProjectOptions = {},
): Promise<{ config: Config | undefined; diagnostics: Diagnostic[] }> {
  const cwd = resolve(options.cwd ?? ".");
  const file = findConfig(cwd);
  const root = file === undefined ? cwd : dirname(file);
  const { settings, diagnostics } =
    file === undefined
      ? { settings: {}, diagnostics: [] }
      : await (await import("./config-file.js")).readConfigFile(file);
  if (hasErrors(diagnostics)) return { config: undefined, diagnostics };

  const config: Config = {
    ...defaultConfig(root),
    ...settings,
    ...(options.spec !== undefined && { spec: resolve(cwd, options.spec) }),
    ...(options.out !== undefined && { out: resolve(cwd, options.out) }),
  };
  return { config, diagnostics };
}

/** The settings of a project that has no configuration file. */
export function defaultConfig(root: string): Config {
  return {
    root,
    spec: join(root, "spec"),
    out: join(root, "generated"),
    outputs: defaultOutputs,
    importExtension: ".js",
    language: "ts",
    module: "esm",
    runtime: "hookspec",
    mcpOutputSchemas: true,
    emitters: [],
    templates: new Map(),
    firedAt: false,
  };
}

/** The nearest configuration file at or above a folder, within its package or repository. */
export function findConfig(folder: string): string | undefined {
  const has = (name: string): boolean => existsSync(join(folder, name));
  const name = configNames.find(has);
  if (name !== undefined) return join(folder, name);
  const isTop = has("package.json") || has(".git") || dirname(folder) === folder;
  return isTop ? undefined : findConfig(dirname(folder));
}
