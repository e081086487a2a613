import { catalogEmitter } from "./catalog-json.js";
import { codeEmitter } from "./code/index.js";
import { docsEmitter } from "./docs/markdown.js";
import { siteEmitter } from "./docs/site.js";
import type { Emitter } from "./emitter.js";
import { mcpEmitter } from "./mcp/index.js";
import { openapiEmitter } from "./openapi/index.js";

/** Every built-in emitter, each named in output-names.ts. Two threads start from the two ends, so the slowest stand there. */
export const emitters: readonly Emitter[] = [
  codeEmitter,
  mcpEmitter,
  docsEmitter,
  catalogEmitter,
  siteEmitter,
  openapiEmitter,
];
