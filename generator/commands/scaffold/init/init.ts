import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { catalogFiles } from "../../../catalog/files.js";
import { type Config, configNames, defaultConfig, loadConfig } from "../../../config/config.js";
import { diagnose, type Diagnostic } from "../../../diagnostics/diagnostics.js";
import { pathFrom, shown } from "../../../paths.js";
import { createFile } from "../new-files.js";
import {
  hookspecRange,
  installedAt,
  type PackageManifest,
  packageName,
  typescriptTools,
} from "../package-files.js";
import { type Choice, choicesFor, configText, type Wishes } from "./choices.js";
import { type Additions, completed, inStyleOf, parseManifest } from "./manifest.js";
import { type Project, readProject } from "./project.js";
import { packageManagerOf } from "./stacks.js";
import { type Starter, starterFor } from "./starter.js";

export type { Wishes };

/** What `init` did. */
export interface Started {
  /** Such as `Next.js with TypeScript`. */
  readonly stack: string;
  /** The settings that it wrote. */
  readonly chosen: readonly Choice[];
  /** The settings that would fit, but which it left to a project that is set up already. */
  readonly advised: readonly Choice[];
  readonly files: readonly { readonly path: string; readonly state: "created" | "updated" | "kept" }[];
  /** The commands to run next, in the project's folder. */
  readonly next: readonly string[];
  /** How an app reaches the sample host, where a framework starts the app. */
  readonly usage: string | undefined;
}

/**
 * Starts a project in a folder. It creates only what is missing, and changes no key of a package.json but `type`.
 * After an error it has done nothing.
 */
export async function init(
  folder: string,
  wishes: Wishes = {},
): Promise<{ started?: Started; diagnostics: readonly Diagnostic[] }> {
  const root = resolve(folder);
  const manifestPath = join(root, "package.json");
  const before = existsSync(manifestPath) ? readFileSync(manifestPath, "utf8") : undefined;
  const defaultName = packageName(basename(root));
  const manifest: PackageManifest | undefined =
    before === undefined ? { name: defaultName, private: true } : parseManifest(before);
  if (!manifest) return { diagnostics: [diagnose("bad-package-json", {}, { file: shown(manifestPath) })] };

  // A configuration further up belongs to another project.
  const hasConfig = configNames.some((name) => existsSync(join(root, name)));
  const { config: present, diagnostics } = hasConfig
    ? await loadConfig({ cwd: root })
    : { config: defaultConfig(root), diagnostics: [] };
  if (!present) return { diagnostics };

  const project = await readProject(root, manifest);
  const hasCatalog = existsSync(present.spec) && (await catalogFiles(present.spec)).length > 0;
  const choices = choicesFor(project, wishes).filter(({ key, settings }) => present[key] !== settings[key]);
  // The project's code may already import what was generated with the present settings.
  const isSetUp = hasConfig || (hasCatalog && existsSync(present.out));
  const chosen = isSetUp ? [] : choices;
  const config: Config = Object.assign({ ...present }, ...chosen.map(({ settings }) => settings));

  const name = typeof manifest.name === "string" && manifest.name !== "" ? manifest.name : defaultName;
  const starter: Starter = hasCatalog ? { files: new Map() } : starterFor(project, config, name);
  const created = new Map(
    chosen.length > 0 ? [[join(root, "hookspec.config.yaml"), configText(chosen)]] : [],
  );
  const files: Started["files"][number][] = hasCatalog ? [{ path: config.spec, state: "kept" }] : [];
  for (const [path, content] of [...created, ...starter.files])
    files.push({ path, state: (await createFile(path, content)) ? "created" : "kept" });

  const run = runCommand(project, config, starter);
  const additions = additionsFor(project, config, run);
  const after = completed(manifest, additions);
  const isChanged = JSON.stringify(after) !== JSON.stringify(manifest);
  if (before === undefined) await createFile(manifestPath, after);
  else if (isChanged) writeFileSync(manifestPath, inStyleOf(before, after));
  files.push({
    path: manifestPath,
    state: before === undefined ? "created" : isChanged ? "updated" : "kept",
  });

  const started: Started = {
    stack: `${project.stack.name} with ${config.language === "js" ? "JavaScript" : "TypeScript"}`,
    chosen,
    advised: isSetUp ? choices : [],
    files,
    next: nextCommands(root, after, additions, run),
    usage: usageOf(project, starter),
  };
  return { started, diagnostics };
}

/** What runs the sample, if it is a script. */
function runCommand({ root, stack }: Project, { language }: Config, { host }: Starter): string | undefined {
  if (!stack.runner || host === undefined) return undefined;
  const path = pathFrom(root, host);
  return `${stack.runner[language]} ${/^[\w./-]+$/.test(path) ? path : JSON.stringify(path)}`;
}

function additionsFor({ isEmpty }: Project, { module, runtime }: Config, run: string | undefined): Additions {
  const generator = { hookspec: hookspecRange };
  return {
    // Since npm 11, `npm init` writes "commonjs" unasked.
    ...(isEmpty && module === "esm" && { type: "module" }),
    scripts: {
      codegen: "hookspec generate",
      ...(run !== undefined && { start: `hookspec generate && ${run}` }),
    },
    dependencies: runtime === "hookspec" ? generator : {},
    devDependencies: {
      ...(runtime !== "hookspec" && generator),
      ...(run?.startsWith("tsx ") && typescriptTools),
    },
  };
}

function nextCommands(
  root: string,
  { scripts }: PackageManifest,
  { dependencies, devDependencies }: Additions,
  run: string | undefined,
): string[] {
  const manager = packageManagerOf(root);
  const isInstalled = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
    installedAt(name, root),
  );
  const install = isInstalled ? [] : [`${manager} install`];
  if (run !== undefined && scripts?.start?.endsWith(run)) return [...install, `${manager} start`];
  const generate = scripts?.codegen?.includes("hookspec")
    ? `${manager} run codegen`
    : "npx hookspec generate";
  return [...install, generate, ...(run === undefined ? [] : [run.replace(/^tsx /, "npx tsx ")])];
}

function usageOf({ root, stack }: Project, { host, files }: Starter): string | undefined {
  if (stack.runner || host === undefined) return undefined;
  if (stack.name !== "NestJS")
    return `Then call getHost(), from ${pathFrom(root, host)}, wherever you fire a hook.`;
  return [...files.keys()].some((path) => path.endsWith("hooks.module.ts"))
    ? "Then add HooksModule to the imports of your AppModule, and inject the host with @Inject(HOST)."
    : `Then use startHost, from ${pathFrom(root, host)}, as a provider's useFactory.`;
}
