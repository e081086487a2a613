import type { Validator } from "../../contract/catalog/definition.js";
import type { Issue } from "../../contract/hook-error.js";
import { cloneJson } from "../../validation/copy.js";
import type { Fields } from "../../validation/fields.js";
import { invalidResult, refusal } from "../failures.js";
import type { Rule } from "../hook.js";

/** Every handler runs, and their lists are joined. */
export const collect: Rule = {
  accept(state, result) {
    if (result === undefined || result === null) return false;
    if (!Array.isArray(result)) throw refusal(state, "must be a list, or nothing");
    for (const [index, item] of result.entries()) {
      const issues = state.hook.result.issuesIn(item ?? null);
      if (issues) throw invalidResult(state, issues.map(inItem(index)));
    }
    state.outcome = ((state.outcome ?? []) as unknown[]).concat(result);
    return false;
  },
  finish({ hook, outcome }) {
    const items = (outcome ?? []) as (Fields | null)[];
    const field = hook.definition.dedupeBy;
    if (field === undefined) return items;
    const keys = items.map((item) => item && keyOf(item, field, hook.result));
    const last = new Map(keys.map((key, index) => [key, index]));
    return items.filter((_, index) => !keys[index] || last.get(keys[index]) === index);
  },
};

/** The field as JSON, if the item has it. It may be a getter, or hold one. */
function keyOf(item: Fields, field: string, validator: Validator): string | false {
  const isOwnScalar = Object.hasOwn(item, field) && typeof item[field] !== "object";
  const plain = isOwnScalar ? item : (cloneJson(item, validator) as Fields);
  return Object.hasOwn(plain, field) && plain[field] != null && JSON.stringify(plain[field]);
}

function inItem(index: number): (issue: Issue) => Issue {
  return ({ path, message }) => ({ path: `/${index}${path}`, message });
}
