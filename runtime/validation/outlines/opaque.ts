import type { Validator } from "../../contract/catalog/definition.js";
import { cloneJson } from "../copy.js";
import { jsonIssue } from "../json.js";
import { type Outline, rewrite } from "./outline.js";

/**
 * A validator of values that hold some which are not JSON, where an outline says. Those are neither checked nor
 * copied: placeholders stand in for them meanwhile. For generated code.
 */
export function withOpaque(validator: Validator, outline: Outline): Validator {
  /** `hidden` gets each value by its placeholder. They differ, for the sake of `uniqueItems`. */
  const masked = (root: unknown, hidden: Map<unknown, unknown>): unknown =>
    rewrite(outline, root, (value, { opaque }, isCertain) => {
      // Another branch may ask for JSON here, so what is JSON must stay in sight.
      if (!opaque || hidden.has(value) || !(isCertain || jsonIssue(value))) return value;
      const placeholder = `\0opaque ${hidden.size}`;
      hidden.set(placeholder, value);
      return placeholder;
    });
  return {
    acceptsMissing: outline[0]?.opaque === true,
    issuesIn: (value) => validator.issuesIn(masked(value, new Map())),
    copy(original) {
      const hidden = new Map<unknown, unknown>();
      const copy = cloneJson(masked(original, hidden), validator);
      return rewrite(outline, copy, (value) => (hidden.has(value) ? hidden.get(value) : value));
    },
  };
}
