import type { ImportOptions, ImportResult } from "./options.js";

// Both load their code when they are called, so that a program that only generates does not wait for it.

/** Writes a catalog made from an OpenAPI 3.0 or 3.1 document. It fetches nothing and overwrites nothing. */
export async function importOpenapi(options: ImportOptions): Promise<ImportResult> {
  const [{ runImport }, { draftOpenapi }] = await Promise.all([
    import("./importer.js"),
    import("./openapi/document.js"),
  ]);
  return runImport(draftOpenapi, options);
}

/** Writes a catalog made from the saved result of an MCP server's `tools/list`. It overwrites nothing. */
export async function importMcp(options: ImportOptions): Promise<ImportResult> {
  const [{ runImport }, { draftMcp }] = await Promise.all([
    import("./importer.js"),
    import("./mcp/tools.js"),
  ]);
  return runImport(draftMcp, options);
}
