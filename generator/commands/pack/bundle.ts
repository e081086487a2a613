import { isBuiltin } from "node:module";
import { resolve } from "node:path";
import type { BuildFailure, Message, Metafile, Plugin } from "esbuild";
import { engine } from "../../../runtime/sandbox/engine/wasm/quickjs.js";
import type { SourceMap } from "../../../runtime/sandbox/source-map.js";
import { type Diagnostic, diagnose, type Place } from "../../diagnostics/diagnostics.js";
import { narrowedCommonJs } from "./commonjs.js";
import { withoutHostCode } from "./generated-server.js";

/** A plugin and its dependencies, as one ES module. */
export interface Bundle {
  readonly source: string;
  readonly sourceMap: SourceMap;
  /** The absolute paths of the author's own files in it. */
  readonly files: readonly string[];
  /** The packages and files in it, each with its bytes, the largest first. */
  readonly parts: readonly (readonly [name: string, bytes: number])[];
}

/** Bundles a module for the sandbox. Paths in the source map are relative to `cwd`. */
export async function bundle(
  entry: string,
  cwd: string,
): Promise<{ bundled?: Bundle; diagnostics: Diagnostic[] }> {
  const esbuild = await import("esbuild").catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ERR_MODULE_NOT_FOUND") throw error;
  });
  if (!esbuild) return { diagnostics: [missingTool("Packing needs the package esbuild.")] };
  try {
    const { outputFiles, metafile } = await esbuild.build({
      absWorkingDir: cwd,
      entryPoints: [entry],
      outfile: "plugin.js",
      write: false,
      bundle: true,
      format: "esm",
      target: "es2022",
      // A package's build for workers, or else for browsers, needs neither Node nor a document.
      platform: "browser",
      conditions: ["worker", "module"],
      define: { "process.env.NODE_ENV": '"production"' },
      // Names stay, for stacks and for code that reads them.
      minifyWhitespace: true,
      legalComments: "eof",
      sourcemap: "external",
      sourcesContent: false,
      metafile: true,
      logLevel: "silent",
      logOverride: { "unsupported-dynamic-import": "error" },
      plugins: [onlyBundledModules, narrowedCommonJs, withoutHostCode],
    });
    const textOf = (ending: string): string =>
      outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? "";
    const { sources, mappings } = JSON.parse(textOf(".map")) as SourceMap;
    const sourceMap = { sources, mappings };
    const own = Object.keys(metafile.inputs).filter((path) => !/(^|\/)node_modules\//.test(path));
    const files = own.map((path) => resolve(cwd, path));
    return {
      bundled: { source: textOf(".js"), sourceMap, files, parts: partsOf(metafile) },
      diagnostics: [],
    };
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    return { diagnostics: errors.map(diagnosticOf) };
  }
}

/** Says how to install both of the packages that packing needs. */
export function missingTool(reason: string): Diagnostic {
  return diagnose("no-pack-tools", { reason, engine: `${engine.package}@${engine.version}` });
}

/** esbuild would leave the import of a URL for run time, where nothing can load it. */
const onlyBundledModules: Plugin = {
  name: "only-bundled-modules",
  setup(build) {
    build.onResolve({ filter: /^(https?:)?\/\// }, ({ path }) => ({
      errors: [{ text: `The sandbox cannot load "${path}". Install it as a package.` }],
    }));
  },
};

function diagnosticOf({ text, location }: Message): Diagnostic {
  const place: Place | undefined = location
    ? {
        file: location.file,
        line: location.line,
        // esbuild counts bytes.
        column: Buffer.from(location.lineText).subarray(0, location.column).toString().length + 1,
        length: location.length,
        source: location.lineText,
      }
    : undefined;
  const name = /^Could not resolve "(.+)"$/.exec(text)?.[1];
  return name !== undefined && isBuiltin(name)
    ? diagnose("node-builtin", { name }, place)
    : diagnose("unbundlable-code", { reason: text }, place);
}

function partsOf({ outputs }: Metafile): Bundle["parts"] {
  const sizes = new Map<string, number>();
  for (const { inputs } of Object.values(outputs)) {
    for (const [path, { bytesInOutput }] of Object.entries(inputs)) {
      const name = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? path;
      sizes.set(name, (sizes.get(name) ?? 0) + bytesInOutput);
    }
  }
  return [...sizes].sort(([, a], [, b]) => b - a);
}
