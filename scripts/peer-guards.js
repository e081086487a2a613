// Some entry points cannot load without an optional peer. In hookspec-runtime, Node reaches them through a guard
// that says how to install it.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { pathToFileURL } from "node:url";
import { build, transform } from "esbuild";
import { conditionsOf } from "./entry-points.js";

/** What an entry point's modules import from outside as they load, and not on demand. */
export async function staticImportsOf({ file }) {
  const { metafile } = await build({
    entryPoints: [file],
    bundle: true,
    format: "esm",
    packages: "external",
    metafile: true,
    write: false,
  });
  const found = new Set([posix.normalize(file)]);
  for (const path of found) {
    for (const each of metafile.inputs[path]?.imports ?? [])
      if (each.kind === "import-statement") found.add(each.path);
  }
  return [...found].filter((path) => !metafile.inputs[path]);
}

/** The files of an entry point's guard, and its parts of `exports` and `imports`. Bundlers go past the guard. */
export async function peerGuard(entry, peers) {
  const name = posix.basename(entry.file, ".js");
  const [esm, commonJs] = ["js", "cjs"].map((extension) => `./dist/guards/${name}.${extension}`);
  const conditions = conditionsOf(entry);
  const names = Object.keys(await import(pathToFileURL(entry.file).href));
  const failure = `peerFailure("hookspec-runtime/${name}", "${peers.join(" ")}", cause)`;
  const explanation = await transform(readFileSync("dist/runtime/contract/peers.js"), { format: "cjs" });
  return {
    conditions: {
      module: entry.file,
      require: { types: conditions.require.types, default: commonJs },
      import: { types: entry.file.replace(/js$/, "d.ts"), node: esm, default: entry.file },
      default: entry.file,
    },
    imports: { [`#${name}`]: conditions },
    files: {
      "./dist/guards/peers.cjs": explanation.code,
      [esm]: `import { peerFailure } from "../runtime/contract/peers.js";

export const { ${names.join(", ")} } = await import("#${name}").catch((cause) => {
  throw ${failure};
});
`,
      [commonJs]: `try {
  module.exports = require("#${name}");
} catch (cause) {
  const { peerFailure } = require("./peers.cjs");
  throw ${failure};
}
`,
    },
  };
}
