import type { Validator } from "../../contract/catalog/definition.js";
import type { SchemaData } from "../../contract/plugins/plugin-catalog.js";
import { checkedInput } from "../../validation/checks.js";
import { cloneJson } from "../../validation/copy.js";
import { type Fields, isFields } from "../../validation/fields.js";
import { fieldOf } from "./keywords.js";
import { Run } from "./run.js";
import type { SchemaSet } from "./schema-set.js";

type Schemas = Readonly<Record<string, SchemaData>>;

/** The validator of a hook with `applyDefaults`. A stranger's defaults may not fit, so the result is checked too. */
export function fillingValidator(set: SchemaSet, schema: SchemaData, hook: string): Validator {
  const validator = set.validatorOf(schema);
  return {
    acceptsMissing: false,
    issuesIn: (value) => validator.issuesIn(value),
    fill(value) {
      const copy = cloneJson(value, validator);
      fill(set, schema, copy, new Run());
      return checkedInput(hook, validator, copy);
    },
  };
}

/** Changes `value` in place. Of a union, the first branch that the value fits gives the defaults. */
function fill(set: SchemaSet, schema: unknown, value: unknown, run: Run): void {
  run.spend(1);
  if (!isFields(schema) || typeof value !== "object" || value === null) return;
  run.enter();
  const {
    $ref,
    allOf = [],
    anyOf = [],
    oneOf = [],
    prefixItems = [],
  } = schema as Record<string, SchemaData[]>;
  const branches = [anyOf, oneOf].map((union) => union.find((each) => run.passes(set.checkOf(each), value)));
  if (Array.isArray(value))
    value.forEach((item, index) => fill(set, prefixItems[index] ?? schema["items"], item, run));
  else fillFields(set, schema, value as Fields, run);
  for (const each of [typeof $ref === "string" && set.named($ref), ...allOf, ...branches])
    fill(set, each, value, run);
  run.leave();
}

function fillFields(set: SchemaSet, schema: Fields, object: Fields, run: Run): void {
  const { properties = {}, patternProperties = {} } = schema as Record<string, Schemas>;
  for (const [name, field] of Object.entries(properties)) {
    const value = fieldOf(object, name) === undefined ? defaultOf(set, field, run) : undefined;
    run.spendOn(value);
    if (value === undefined) continue;
    // Not by assignment, since the name may be `__proto__`.
    const open = { enumerable: true, writable: true, configurable: true };
    Object.defineProperty(object, name, { value: cloneJson(value), ...open });
  }
  for (const [name, held] of Object.entries(object)) {
    const own = Object.entries(patternProperties).flatMap(([pattern, each]) =>
      set.pattern(pattern)(name, run) ? [each] : [],
    );
    if (Object.hasOwn(properties, name)) own.push(properties[name] as SchemaData);
    for (const each of own.length > 0 ? own : [schema["additionalProperties"]]) fill(set, each, held, run);
  }
}

function defaultOf(set: SchemaSet, schema: SchemaData, run: Run): unknown {
  run.spend(1);
  if (!isFields(schema)) return undefined;
  const { default: own, $ref } = schema;
  return own === undefined && typeof $ref === "string" ? defaultOf(set, set.named($ref), run) : own;
}
