// Lays out hookspec-runtime: dist/runtime/ and its entry points, with no generator.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, posix } from "node:path";
import { build } from "esbuild";
import ts from "typescript";
import { conditionsOf, entryPoints, manifest } from "./entry-points.js";
import { licenceComment, packageOf } from "./inlined-packages.js";
import { peerGuard, staticImportsOf } from "./peer-guards.js";

/** What every host installs. Any other package that the runtime imports is an optional peer. */
const dependencies = ["croner"];

/** Only `hookspec pack` needs it. */
const generatorPeer = "esbuild";

/** Copied in, because the package depends on all of Ajv and the runtime needs one table from it. */
const inlined = "ajv-formats/dist/formats.js";
const inlinedAt = "dist/runtime/inlined/ajv-formats.js";

const entries = entryPoints.filter(({ isRuntime }) => isRuntime);
const runtimeImports = Object.fromEntries(
  Object.entries(manifest.imports).filter(([, target]) =>
    (target.default ?? target).startsWith("./dist/runtime/"),
  ),
);
const read = (path) => readFileSync(path, "utf8");
const isRelative = (specifier) => specifier.startsWith(".");
const isPackage = (specifier) => !/^[.#]|:/.test(specifier) && !isBuiltin(specifier) && specifier !== inlined;
const isPeer = (specifier) => isPackage(specifier) && !dependencies.includes(packageOf(specifier));
const importsOf = (path) =>
  ts.preProcessFile(read(path), true, true).importedFiles.map(({ fileName }) => fileName);

/** Writes the package into a folder. Run it from the root of a checkout that has been built. */
export async function writeRuntimePackage(folder) {
  function write(path, content) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }

  const files = shippedFiles();
  const packages = new Set();
  for (const path of files) {
    const imports = /\.[cm]?[jt]s$/.test(path) ? importsOf(path) : [];
    for (const each of imports.filter(isPackage)) packages.add(packageOf(each));
    write(path, shippedContent(path, imports));
  }
  write(inlinedAt, await inlinedModule());

  const others = entryPoints.filter(({ isRuntime }) => !isRuntime);
  const stem = (path) => posix.basename(path).split(".")[0];
  cpSync("dist/cjs", join(folder, "dist/cjs"), {
    recursive: true,
    filter: (path) => !others.some(({ file }) => stem(file) === stem(path.replaceAll("\\", "/"))),
  });
  const exports = {};
  const imports = { ...runtimeImports };
  for (const entry of entries) {
    const peers = [...new Set((await staticImportsOf(entry)).filter(isPeer).map(packageOf))];
    const guard = peers.length > 0 ? await peerGuard(entry, peers) : undefined;
    exports[entry.subpath] = guard?.conditions ?? conditionsOf(entry);
    Object.assign(imports, guard?.imports);
    for (const [path, text] of Object.entries(guard?.files ?? {})) write(path, text);
  }
  write("LICENSE", read("LICENSE"));
  write("package.json", `${JSON.stringify(runtimeManifest(packages, { exports, imports }), null, 2)}\n`);
}

function shippedContent(path, imports) {
  if (imports.includes(inlined))
    return read(path).replace(inlined, `./${posix.relative(posix.dirname(path), inlinedAt)}`);
  if (!path.endsWith(".d.ts")) return readFileSync(path);
  return read(path).replace(/^import .* from "(.+)";$/gm, (line, specifier) =>
    isPeer(specifier) ? `// @ts-ignore: an optional peer.\n${line}` : line,
  );
}

/** The modules and the types that the entry points lead to. */
function shippedFiles() {
  const reachedFrom = (roots, extension) => {
    const reached = new Set(roots);
    for (const path of reached) {
      for (const specifier of importsOf(path).filter(isRelative))
        reached.add(posix.join(posix.dirname(path), specifier).replace(/\.js$/, extension));
    }
    return reached;
  };
  const types = reachedFrom(
    entries.map(({ file }) => posix.normalize(file).replace(/js$/, "d.ts")),
    ".d.ts",
  );
  const targets = Object.values(runtimeImports).flatMap((target) =>
    target.default ? Object.values(target) : [target],
  );
  const modules = reachedFrom(
    [...entries.map(({ file }) => file), ...targets].map((path) => posix.normalize(path)),
    ".js",
  );
  return [...types, ...modules];
}

async function inlinedModule() {
  const { outputFiles } = await build({
    stdin: { contents: `export { fullFormats } from "${inlined}";`, resolveDir: "." },
    bundle: true,
    format: "esm",
    write: false,
    banner: { js: licenceComment(packageOf(inlined)) },
  });
  return outputFiles[0].text;
}

/** @param {Set<string>} packages What the shipped files import. */
function runtimeManifest(packages, { exports, imports }) {
  const ranges = { ...manifest.dependencies, ...manifest.peerDependencies };
  const unknown = [...packages].filter((name) => !ranges[name]);
  if (unknown.length > 0)
    throw new Error(`The runtime imports ${unknown.join(", ")}, which package.json does not depend on.`);
  const names = [
    ...packages,
    ...Object.keys(manifest.peerDependencies).filter((name) => name !== generatorPeer),
  ];
  const peers = [...new Set(names)].filter((name) => !dependencies.includes(name)).sort();
  const each = (list, valueOf) => Object.fromEntries(list.map((name) => [name, valueOf(name)]));
  const { version, license, type, engines } = manifest;
  return {
    name: "hookspec-runtime",
    version,
    description: "The runtime of hookspec, without the generator: what generated code needs in production.",
    license,
    type,
    engines,
    sideEffects: false,
    files: ["dist"],
    imports,
    exports: { ...exports, "./package.json": "./package.json" },
    typesVersions: manifest.typesVersions,
    dependencies: each(dependencies, (name) => ranges[name]),
    peerDependencies: each(peers, (name) => ranges[name]),
    peerDependenciesMeta: each(peers, () => ({ optional: true })),
  };
}
