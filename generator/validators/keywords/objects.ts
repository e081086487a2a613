import { _, type Code, type CodeKeywordDefinition, type KeywordCxt, type Name } from "ajv/dist/core.js";
import { getProperty } from "ajv/dist/compile/codegen/code.js";
import { checkDataType } from "ajv/dist/compile/validate/dataType.js";
import { usePattern } from "ajv/dist/vocabularies/code.js";
import type { Entries, Field, Plan, PlanObject } from "../plan.js";
import {
  anyOf,
  apply,
  applyAtKey,
  bounded,
  errorCount,
  errorList,
  has,
  isAmong,
  type Linker,
  propertyAt,
  report,
} from "./context.js";

/** The keywords of objects. Unlike Ajv's, they take `undefined` for absent and treat no name as special. */
export function objectKeywords(link: Linker): CodeKeywordDefinition[] {
  return [
    { keyword: "fields", type: "object", code: checkFields },
    {
      keyword: "dependentFields",
      type: "object",
      code(cxt) {
        for (const [given, needed] of cxt.schema as NonNullable<PlanObject["dependentFields"]>) {
          for (const name of needed) {
            cxt.gen.if(_`${has(cxt, given)} && !(${has(cxt, name)})`, () =>
              report(cxt, "dependentRequired", _`{field:${name},property:${given}}`),
            );
          }
        }
      },
    },
    { keyword: "entries", type: "object", code: (cxt) => checkEntries(cxt, link) },
    {
      keyword: ["minProperties", "maxProperties"],
      type: "object",
      code(cxt) {
        const limit = cxt.schema as number;
        const count = _`${link.library(cxt, "keysOf")}(${cxt.data}).length`;
        const wrong = cxt.keyword === "minProperties" ? _`${count} < ${limit}` : _`${count} > ${limit}`;
        cxt.gen.if(wrong, () => report(cxt, cxt.keyword, _`{limit:${limit}}`));
      },
    },
  ];
}

function checkFields(cxt: KeywordCxt): void {
  const { gen } = cxt;
  const fields = cxt.schema as Field[];
  const recursive = fields.filter((field) => field.recursive);
  const start = recursive.length > 0 ? gen.const("start", errorCount) : undefined;

  for (const { name, plan, required, recursive: postponed } of fields) {
    const check = (): void => checkField(cxt, name, plan);
    const missing = (): void => report(cxt, "required", _`{field:${name}}`);
    if (plan !== true && !postponed) gen.if(has(cxt, name), check, required ? missing : undefined);
    else if (required) gen.if(_`!(${has(cxt, name)})`, missing);
    // Any value will do, but a copy keeps a getter only if the validator reads it.
    else if (!postponed) gen.code(_`${cxt.data}${getProperty(name)}`);
  }
  // If every branch of a recursive union went down the value before it failed, the time would double at each level.
  for (const { name, plan } of recursive) {
    gen.if(_`${errorCount} === ${start} && ${has(cxt, name)}`, () => apply(cxt, plan, propertyAt(name)));
  }
}

/** Most fields have only a type, and Ajv's way into a subschema would triple their code and the time to write it. */
function checkField(cxt: KeywordCxt, name: string, plan: Plan): void {
  if (typeof plan === "boolean" || plan.type === undefined || Object.keys(plan).length > 1) {
    apply(cxt, plan, propertyAt(name));
    return;
  }
  const fits = checkDataType(plan.type, cxt.gen.const("data", _`${cxt.data}${getProperty(name)}`), true);
  cxt.gen.if(_`!(${fits})`, () => report(cxt, "type", _`{field:${name},type:${plan.type}}`));
}

function checkEntries(cxt: KeywordCxt, link: Linker): void {
  const { gen } = cxt;
  const { names, patterns, declared, additional } = cxt.schema as Entries;
  forEachKey(cxt, (key) => {
    if (names !== true) gen.if(_`${cxt.data}[${key}] !== undefined`, () => checkName(cxt, key, names, link));
    for (const [pattern, plan] of patterns) {
      if (plan !== true) gen.if(matches(cxt, key, pattern), () => checkEntry(cxt, key, plan));
    }
    if (additional === true) return;
    const known = isKnown(
      cxt,
      key,
      declared,
      patterns.map(([pattern]) => pattern),
    );
    gen.if(_`!${known}`, () => checkEntry(cxt, key, additional));
  });
}

function checkName(cxt: KeywordCxt, key: Name, plan: Plan, link: Linker): void {
  const start = cxt.gen.const("start", errorCount);
  const passed = apply(cxt, plan, { data: key });
  cxt.gen.if(_`!${passed}`, _`${link.library(cxt, "blameName")}(${errorList}, ${start}, ${key})`);
}

/** Runs `body` for each key of the object at hand. */
export function forEachKey(cxt: KeywordCxt, body: (key: Name) => void): void {
  cxt.gen.forIn("key", cxt.data, (key) => bounded(cxt, () => body(key)));
}

/** Applies a plan to the property that a key names, unless it is `undefined`. */
export function checkEntry(cxt: KeywordCxt, key: Name, plan: Plan): void {
  cxt.gen.if(_`${cxt.data}[${key}] !== undefined`, () => {
    if (plan === false) report(cxt, "additionalProperties", _`{field:${key}}`);
    else applyAtKey(cxt, plan, key);
  });
}

/** Whether a key is one of some names, or matches one of some patterns. */
export function isKnown(
  cxt: KeywordCxt,
  key: Name,
  names: readonly string[],
  patterns: readonly string[],
): Code {
  const named = names.length > 0 ? [isAmong(cxt, key, names)] : [];
  return anyOf([...named, ...patterns.map((pattern) => matches(cxt, key, pattern))]);
}

function matches(cxt: KeywordCxt, key: Name, pattern: string): Code {
  return _`${usePattern(cxt, pattern)}.test(${key})`;
}
