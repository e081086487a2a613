import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { hash } from "../write/digest.js";

let version: string | undefined;

/** Changes whenever the code that makes the output does: ours, even if patched in place, or a library's. */
export function codeVersion(): string {
  if (version !== undefined) return version;
  const require = createRequire(import.meta.url);
  const { dependencies } = require("hookspec/package.json") as { dependencies: object };
  const manifestOf = (name: string): string[] =>
    (require.resolve.paths(name) ?? [])
      .map((folder) => join(folder, name, "package.json"))
      .filter(existsSync);
  const files = [
    ...["../../../generator", "../../../runtime"].flatMap((path) =>
      filesIn(fileURLToPath(new URL(path, import.meta.url))),
    ),
    require.resolve("hookspec/package.json"),
    ...Object.keys(dependencies).flatMap(manifestOf),
  ];
  return (version = hash(
    Buffer.concat([Buffer.from(process.version), ...files.map((file) => readFileSync(file))]),
  ));
}

function filesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return filesIn(path);
    return path.endsWith(".d.ts") ? [] : [path];
  });
}
