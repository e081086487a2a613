import { basename, join } from "node:path";
import type { Config } from "../../config/config.js";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import { stringLiteral } from "../../escapes.js";
import type { Model } from "../../model/model.js";
import { pathFrom } from "../../paths.js";
import { schemaContext } from "../../validators/schema-context.js";
import { generate } from "../generate.js";
import { createFile, refusalOfFolder } from "./new-files.js";
import {
  compilerOptions,
  hookspecFor,
  hookspecPeerRange,
  installedAt,
  packageName,
  sandboxTools,
  typescriptTools,
} from "./package-files.js";
import { draftHandler } from "./plugin-handler.js";
import { type Choice, chooseHooks } from "./plugin-hooks.js";
import { fill } from "./templates.js";

/** What `scaffold plugin` did. */
export interface ScaffoldedPlugin extends Choice {
  readonly files: readonly string[];
  /** The commands to run next, in the plugin's folder. */
  readonly next: readonly string[];
}

/** Makes a plugin package in a new or empty folder. It generates its own code, so it can move to any repository. */
export async function scaffoldPlugin(
  folder: string,
  model: Model,
  config: Config,
  hooks: readonly string[],
): Promise<ScaffoldedPlugin> {
  const choice = chooseHooks(model, hooks);
  const refusals = refusalsOf(folder, choice);
  if (refusals.length > 0) return { ...choice, diagnostics: refusals, files: [], next: [] };

  const id = pluginIdOf(folder);
  const schemas = schemaContext(model);
  const context = { ...choice, id, handlers: choice.handled.map((hook) => draftHandler(hook, schemas)) };
  const contents = {
    "package.json": manifestOf(id, folder, config),
    "hookspec.config.yaml": `spec: ${stringLiteral(pathFrom(folder, config.spec))}\noutputs: [code, catalog]\n`,
    "tsconfig.json": {
      compilerOptions: { ...compilerOptions, declaration: true, rootDir: ".", outDir: "dist" },
      include: ["generated", "src", "test"],
    },
    "src/plugin.ts": fill("plugin", context),
    "test/plugin.test.ts": fill("plugin-test", context),
  };
  for (const [name, content] of Object.entries(contents)) await createFile(join(folder, name), content);
  const { diagnostics } = await generate({ cwd: folder });

  const isInstalled = ["hookspec", ...Object.keys({ ...typescriptTools, ...sandboxTools })].every((name) =>
    installedAt(name, folder),
  );
  return {
    ...choice,
    diagnostics: diagnostics.filter(({ severity }) => severity === "error"),
    files: [...Object.keys(contents), "generated"].map((name) => join(folder, name)),
    next: [...(isInstalled ? [] : ["npm install"]), "npm test", "npm run dev"],
  };
}

/** Why a plugin cannot be made in a folder, if it cannot. */
export function refusalsOf(folder: string, { diagnostics }: Choice): Diagnostic[] {
  return [...diagnostics, ...refusalOfFolder(folder)];
}

/** A new plugin's id. The runtime keeps the id `host` for the host. */
export function pluginIdOf(folder: string): string {
  return packageName(basename(folder)).replace(/^host$/, "host-plugin");
}

function manifestOf(name: string, folder: string, { root }: Config): object {
  const entry = "./dist/src/plugin.js";
  return {
    name,
    version: "0.1.0",
    type: "module",
    exports: entry,
    hookspec: { plugin: entry },
    files: ["dist/src", "dist/generated"],
    scripts: {
      codegen: "hookspec generate",
      build: "hookspec generate && tsc",
      test: "hookspec generate && tsx --test test/plugin.test.ts",
      dev: "hookspec generate && hookspec dev src/plugin.ts",
      pack: `hookspec generate && hookspec pack src/plugin.ts --out ${name}.plugin.json`,
      prepack: "npm run build",
    },
    peerDependencies: { hookspec: hookspecPeerRange },
    devDependencies: {
      hookspec: hookspecFor(folder, root),
      ...typescriptTools,
      ...sandboxTools,
    },
  };
}
