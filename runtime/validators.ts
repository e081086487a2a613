export { duplicateIn, equal } from "./validation/compiled/equality.js";
export { blameName, closestBranch, nestErrors } from "./validation/compiled/error-lists.js";
export { numberFormats, stringFormats } from "./validation/compiled/formats.js";
export { codePoints, isMultiple, keysOf } from "./validation/compiled/measures.js";
export { withDefaults } from "./validation/outlines/defaults.js";
export { withOpaque } from "./validation/outlines/opaque.js";
export { SchemaTable } from "./validation/schemas/schema-table.js";
export { SchemaValidator } from "./validation/compiled/schema-validator.js";
export type { StandardSchema } from "./validation/schemas/standard-schema.js";
