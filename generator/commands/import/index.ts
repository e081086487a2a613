import type { SourceFormat } from "./importer.js";
import type { ImportOptions, ImportResult, ImportTypesOptions } from "./options.js";

/** Writes a catalog made from a Swagger 2.0 or OpenAPI 3 document. It fetches nothing and overwrites nothing. */
export function importOpenapi(options: ImportOptions): Promise<ImportResult> {
  return importAs("openapi", options);
}

/** Writes a catalog made from an AsyncAPI 2 or 3 document. It fetches nothing and overwrites nothing. */
export function importAsyncapi(options: ImportOptions): Promise<ImportResult> {
  return importAs("asyncapi", options);
}

/** Writes a catalog made from the saved result of an MCP server's `tools/list`. It overwrites nothing. */
export function importMcp(options: ImportOptions): Promise<ImportResult> {
  return importAs("mcp", options);
}

/**
 * Writes a catalog of named schemas, made from a JSON Schema file or from a module that exports zod, ArkType or
 * Valibot schemas. It runs the module, and overwrites nothing.
 */
export function importSchemas(options: ImportOptions): Promise<ImportResult> {
  return importAs("schemas", options);
}

/** Writes a catalog made from a TypeScript interface of hooks, or from a file's types. It runs and overwrites nothing. */
export function importTypes(options: ImportTypesOptions): Promise<ImportResult> {
  return importAs("types", options);
}

async function importAs(format: SourceFormat, options: ImportOptions): Promise<ImportResult> {
  // Loaded here, so that a program that only generates does not wait for it.
  const { runImport } = await import("./importer.js");
  const { ok, important, minor, files, model } = await runImport(format, options);
  return { ok, diagnostics: [...important, ...minor], files, model };
}
