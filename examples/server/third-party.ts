import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { pack } from "hookspec";

/** Does what the plugin's author would do with `hookspec pack`, and gives the files' paths. */
export async function packLoyalty(folder: string): Promise<string[]> {
  const files: string[] = [];
  for (const name of ["loyalty-1", "loyalty-2"]) {
    const entry = fileURLToPath(new URL(`../third-party/${name}.ts`, import.meta.url));
    const out = join(folder, `${name}.plugin.json`);
    const { ok, diagnostics } = await pack({ entry, out });
    if (!ok) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
    files.push(out);
  }
  return files;
}
