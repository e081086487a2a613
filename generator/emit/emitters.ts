import { catalogEmitter } from "./catalog-json.js";
import { docsEmitter } from "./docs/markdown.js";
import type { Emitter } from "./emitter.js";
import { mcpEmitter } from "./mcp/index.js";
import { openapiEmitter } from "./openapi/index.js";
import { siteEmitter } from "./site/index.js";
import { codeEmitter } from "./typescript/index.js";

/** Every built-in emitter, each named in output-names.ts. Two threads start from the two ends, so the slowest stand there. */
export const emitters: readonly Emitter[] = [
  codeEmitter,
  mcpEmitter,
  docsEmitter,
  catalogEmitter,
  siteEmitter,
  openapiEmitter,
];
