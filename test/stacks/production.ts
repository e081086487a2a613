import assert from "node:assert/strict";
import { lstatSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { checkEntryPoints } from "../package/installed-package.js";
import { repository, shell } from "../package/tutorial.js";
import { write } from "./recipe.js";

/** Checks a project that has only hookspec-runtime installed, and says how large that is. */
export async function checkProductionInstall(cwd: string): Promise<string> {
  const paths = readdirSync(join(cwd, "node_modules"), { recursive: true, encoding: "utf8" });
  const packages = paths.filter((path) => /(^|node_modules\/)(@[^/]+\/)?[^/]+\/package\.json$/.test(path));
  const files = paths
    .map((path) => lstatSync(join(cwd, "node_modules", path)))
    .filter((each) => each.isFile());
  const megabytes = files.reduce((sum, { size }) => sum + size, 0) / 1e6;
  const size = `${packages.length} packages, ${megabytes.toFixed(2)} MB`;
  assert.ok(packages.length <= 3 && megabytes <= 3, `The install has ${size}: ${packages.join(", ")}`);

  checkEntryPoints("hookspec-runtime", cwd);

  // Neither a bundler nor the compiler may ask for a peer that the app does not use.
  const contents = `export * from "hookspec-runtime/http"; export * from "./generated/server.js";`;
  await build({ stdin: { contents, resolveDir: cwd }, bundle: true, format: "esm", write: false });
  const { exports } = JSON.parse(
    readFileSync(join(cwd, "node_modules/hookspec-runtime/package.json"), "utf8"),
  );
  const entries = Object.keys(exports).filter((entry) => !entry.endsWith(".json"));
  write(cwd, "types.mts", entries.map((entry) => `import "hookspec-runtime${entry.slice(1)}";`).join("\n"));
  const tools = join(repository, "node_modules");
  shell(
    `"${tools}/.bin/tsc" --noEmit --strict --module nodenext --typeRoots "${tools}/@types" --types node types.mts`,
    cwd,
  );
  return size;
}
