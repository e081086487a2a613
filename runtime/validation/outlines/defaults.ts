import type { Validator } from "../../contract/catalog/definition.js";
import { cloneJson } from "../copy.js";
import { isFields } from "../fields.js";
import { isRecord } from "../json.js";
import { fieldOf, type Outline, rewrite, withFields } from "./outline.js";

/** A validator that also fills in the defaults that an outline has. For generated code. */
export function withDefaults(validator: Validator, outline: Outline): Validator {
  return {
    // A missing input becomes an empty object, which has fields to fill.
    acceptsMissing: false,
    issuesIn: (value) => validator.issuesIn(value),
    ...(validator.copy && { copy: validator.copy }),
    fill: (value) => filled(outline, cloneJson(value, validator)),
  };
}

/** A plain value with the defaults of its absent fields. Each use gets its own copy of a default. */
export function filled(outline: Outline, root: unknown): unknown {
  return rewrite(outline, root, (value, { defaults }) => {
    if (!defaults || !isFields(value) || !isRecord(value)) return value;
    const absent = defaults.filter(([name]) => fieldOf(value, name) === undefined);
    if (absent.length === 0) return value;
    return withFields(
      value,
      absent.map(([name, fallback]) => [name, cloneJson(fallback)]),
    );
  });
}
