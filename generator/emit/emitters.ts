import { catalogEmitter } from "./catalog-json.js";
import { docsEmitter } from "./docs/markdown.js";
import type { Emitter } from "./emitter.js";
import { mcpEmitter } from "./mcp/index.js";
import { openapiEmitter } from "./openapi/index.js";
import type { OutputName } from "./output-names.js";
import { pythonEmitter } from "./python/index.js";
import { rustEmitter } from "./rust/index.js";
import { siteEmitter } from "./site/index.js";
import { codeEmitter } from "./typescript/index.js";
import { schemasEmitter } from "./typescript/schemas.js";

/** Every built-in emitter. Two threads start from the two ends, so the slowest stand there. */
export const emitters: Readonly<Record<OutputName, Emitter>> = {
  code: codeEmitter,
  schemas: schemasEmitter,
  mcp: mcpEmitter,
  docs: docsEmitter,
  catalog: catalogEmitter,
  rust: rustEmitter,
  python: pythonEmitter,
  site: siteEmitter,
  openapi: openapiEmitter,
};
