// The entry points of the package. package.json's `exports` is their only list.
import { readFileSync } from "node:fs";
import { posix } from "node:path";

/** This checkout's package.json. */
export const manifest = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));

/** Each entry point that is code: its key in `exports`, its ES module, and the file for loaders that need CommonJS. */
export const entryPoints = Object.entries(manifest.exports)
  .map(([subpath, target]) => ({ subpath, file: target.default ?? target }))
  .filter(({ file }) => file.endsWith(".js"))
  .map(({ subpath, file }) => ({
    subpath,
    file,
    commonJsFile: `./dist/cjs/${posix.basename(file)}`,
    isRuntime: file.startsWith("./dist/runtime/"),
  }));

/**
 * An entry point's value in `exports`. Bundlers (`module`) and Node's `require` (`module-sync`) get the same module as
 * `import` does, so that a process has one copy of the runtime. The CommonJS build is for the rest, such as Jest.
 */
export function conditionsOf({ file, commonJsFile }) {
  return {
    module: file,
    require: { types: commonJsFile.replace(/js$/, "d.ts"), "module-sync": file, default: commonJsFile },
    default: file,
  };
}
