import { parseCatalog } from "../../generator/catalog/load.js";

export const header = "hookspec: 1\ninfo: { name: blog, version: 1.0.0 }\n";

/** Reads files held in memory. A lone text is one file, and gets the header. */
export function read(files: string | Record<string, string | Uint8Array>) {
  const entries =
    typeof files === "string" ? [["hooks.yaml", header + files] as const] : Object.entries(files);
  return parseCatalog(entries.map(([file, content]) => ({ file, content })));
}

/** The model of a catalog that must have no diagnostics. */
export async function modelOf(files: Parameters<typeof read>[0]) {
  const { model, diagnostics } = await read(files);
  if (diagnostics.length > 0) throw new Error(JSON.stringify(diagnostics, null, 2));
  return model!;
}

/** The resolved hooks of a catalog, by name. */
export async function hooksOf(files: Parameters<typeof read>[0]) {
  return Object.fromEntries((await modelOf(files)).hooks.map((hook) => [hook.name, hook]));
}

/** The resolved schemas of a catalog, by name. */
export async function schemasOf(files: Parameters<typeof read>[0]) {
  return Object.fromEntries((await modelOf(files)).schemas.map(({ name, schema }) => [name, schema]));
}
