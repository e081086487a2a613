export type { Diagnostic } from "./catalog/diagnostics.js";
export type { Hook, Model, Schema } from "./catalog/model.js";
export type { EmitOptions, Emitter, OutputFile } from "./emit/emitter.js";
export { generate, type GenerateOptions, type GenerateResult } from "./generate.js";
export { lint, type LintOptions, type LintResult } from "./lint.js";
