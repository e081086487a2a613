export type { Diagnostic } from "./diagnostics/diagnostics.js";
export type { Hook, Model, Schema } from "./model/model.js";
export type { EmitOptions, Emitter, OutputFile } from "./emit/emitter.js";
export { generate, type GenerateOptions, type GenerateResult } from "./commands/generate.js";
export {
  importAsyncapi,
  importMcp,
  importOpenapi,
  importSchemas,
  importTypes,
} from "./commands/import/index.js";
export type { ImportOptions, ImportResult, ImportTypesOptions } from "./commands/import/options.js";
export { lint, type LintOptions, type LintResult } from "./commands/lint.js";
export type { Change } from "./commands/diff/change.js";
export { diff, type DiffOptions, type DiffResult } from "./commands/diff/diff.js";
export { usage, type UsageOptions, type UsageResult } from "./commands/usage/usage.js";
export { pack, type PackOptions, type PackResult } from "./commands/pack/pack.js";
