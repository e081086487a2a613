import type { EmitOptions, Emitter } from "./emitter.js";
import type { OutputName } from "./output-names.js";

/** Loads each built-in emitter. Loading is a good part of a short run, so a project pays only for its own outputs. */
export const emitters: Readonly<Record<OutputName, (options: EmitOptions) => Promise<Emitter>>> = {
  code: async () => (await import("./typescript/index.js")).codeEmitter,
  schemas: async () => (await import("./typescript/schemas.js")).schemasEmitter,
  mcp: async () => (await import("./mcp/index.js")).mcpEmitter,
  docs: async (options) => (await withSamples(import("./docs/markdown.js"), options)).docsEmitter,
  catalog: async () => (await import("./catalog-json.js")).catalogEmitter,
  rust: async () => (await import("./rust/index.js")).rustEmitter,
  python: async () => (await import("./python/index.js")).pythonEmitter,
  site: async (options) => (await withSamples(import("./site/index.js"), options)).siteEmitter,
  openapi: async () => (await import("./openapi/index.js")).openapiEmitter,
};

async function withSamples<Module>(module: Promise<Module>, options: EmitOptions): Promise<Module> {
  await (await import("./samples/usage.js")).loadLanguages(options);
  return module;
}
