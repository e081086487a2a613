import { join } from "node:path";
import type { Config } from "../../config/config.js";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import { stringLiteral } from "../../escapes.js";
import type { Model } from "../../model/model.js";
import { pathFrom } from "../../paths.js";
import { createFile, refusalOfFolder } from "./new-files.js";
import {
  compilerOptions,
  hookspecFor,
  hookspecPeerRange,
  packageName,
  typescriptTools,
} from "./package-files.js";

/** What `scaffold sdk` did. */
export interface ScaffoldedSdk {
  readonly diagnostics: readonly Diagnostic[];
  readonly files: readonly string[];
  /** The commands to run next, in the package's folder. */
  readonly next: readonly string[];
}

/** Makes the package through which a host's makers publish their generated code, in a new or empty folder. */
export async function scaffoldSdk(folder: string, model: Model, config: Config): Promise<ScaffoldedSdk> {
  const diagnostics = refusalOfFolder(folder);
  if (diagnostics.length > 0) return { diagnostics, files: [], next: [] };

  const runtime = config.runtime === "hookspec" ? "" : `runtime: ${config.runtime}\n`;
  const contents = {
    "package.json": manifestOf(folder, model, config),
    "hookspec.config.yaml": `spec: ${stringLiteral(pathFrom(folder, config.spec))}\noutputs: [code, catalog]\n${runtime}`,
    "tsconfig.json": {
      compilerOptions: { ...compilerOptions, declaration: true, rootDir: "generated", outDir: "dist" },
      include: ["generated"],
    },
  };
  for (const [name, content] of Object.entries(contents)) await createFile(join(folder, name), content);
  const files = Object.keys(contents).map((name) => join(folder, name));
  return { diagnostics, files, next: ["npm install", "npm pack"] };
}

function manifestOf(folder: string, { info }: Model, { root, runtime }: Config): object {
  const { tsx: _tsx, ...tools } = typescriptTools;
  return {
    name: `${packageName(info.name)}-sdk`,
    // A catalog's version can be any text, and npm's cannot.
    version: /^\d+\.\d+\.\d+(?:-[\w.-]+)?$/.test(info.version) ? info.version : "0.1.0",
    type: "module",
    exports: {
      ".": "./dist/server.js",
      "./client": "./dist/client.js",
      "./types": "./dist/types.js",
      "./catalog.json": "./generated/catalog.json",
    },
    files: ["dist", "generated/catalog.json"],
    scripts: { build: "hookspec generate && tsc", prepack: "npm run build" },
    peerDependencies: { [runtime]: hookspecPeerRange },
    devDependencies: {
      hookspec: hookspecFor(folder, root),
      ...(runtime !== "hookspec" && { [runtime]: hookspecFor(folder, root, runtime) }),
      ...tools,
    },
  };
}
