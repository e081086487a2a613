export { duplicateIn, equal } from "./validation/equality.js";
export { blameName, closestBranch, nestErrors } from "./validation/error-lists.js";
export { numberFormats, stringFormats } from "./validation/formats.js";
export { codePoints, isMultiple, keysOf } from "./validation/measures.js";
export { SchemaTable } from "./validation/schema-table.js";
export { SchemaValidator } from "./validation/schema-validator.js";
export type { StandardSchema } from "./validation/standard-schema.js";
