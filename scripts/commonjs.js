// Makes dist/cjs/ from dist/runtime/, for loaders whose `require` cannot load an ES module.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { posix, relative } from "node:path";
import { build } from "esbuild";
import { entryPoints } from "./entry-points.js";
import { licenceComment, packageOf } from "./inlined-packages.js";

const folder = "dist/cjs";
const bundle = "all-entry-points.js";

/** jose has no CommonJS build, and hookspec-runtime does not install ajv-formats. */
const inlined = ["jose", "ajv-formats"];

const fromFolder = (path) => relative(folder, path).replaceAll("\\", "/");

/** Leaves packages outside the bundle, and loads them with `require` alone: Jest has no `import()` by default. */
const requiredPackages = {
  name: "required-packages",
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./#]/ }, ({ path, kind }) => {
      if (!isBuiltin(path) && inlined.includes(packageOf(path))) return undefined;
      return kind === "dynamic-import" ? { path, namespace: "on-demand" } : { path, external: true };
    });
    bundler.onLoad({ filter: /./, namespace: "on-demand" }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
    }));
  },
};

/** Gives each module the URL of its ES original, so that it finds the workers and assets that lie beside that. */
const originalUrls = {
  name: "original-urls",
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/, namespace: "file" }, ({ path }) => {
      const original = JSON.stringify(fromFolder(path));
      const url = `new URL(${original}, require("node:url").pathToFileURL(__filename)).href`;
      return { contents: readFileSync(path, "utf8").replaceAll("import.meta.url", () => url) };
    });
  },
};

/** Writes one bundle, in which the entry points share their modules and each runs only when it is required. */
export async function buildCommonJs() {
  const loaders = entryPoints
    .filter(({ isRuntime }) => isRuntime)
    .map(({ subpath, file }) => `exports["${subpath}"] = () => require("${file}");`);
  mkdirSync(folder, { recursive: true });
  await build({
    stdin: { contents: loaders.join("\n"), resolveDir: "." },
    absWorkingDir: process.cwd(),
    outfile: posix.join(folder, bundle),
    bundle: true,
    format: "cjs",
    platform: "node",
    // It is a second copy of the runtime in every install. Functions keep their names, for stack traces.
    minify: true,
    keepNames: true,
    lineLimit: 160,
    tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
    banner: { js: inlined.map(licenceComment).join("") },
    plugins: [requiredPackages, originalUrls],
    logOverride: { "empty-import-meta": "error" },
  });

  writeFileSync(posix.join(folder, "package.json"), '{ "type": "commonjs" }\n');
  for (const { subpath, file, commonJsFile, isRuntime } of entryPoints) {
    const original = JSON.stringify(fromFolder(file));
    const loaded = isRuntime ? `require("./${bundle}")["${subpath}"]()` : `require(${original})`;
    writeFileSync(commonJsFile, `module.exports = ${loaded};\n`);
    // One set of types for both, so that a value from either fits the other.
    writeFileSync(
      commonJsFile.replace(/js$/, "d.ts"),
      `// @ts-ignore: only the types of this ES module are used.\nexport * from ${original};\n`,
    );
  }
}
