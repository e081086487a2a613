import { _, type Code, type CodeKeywordDefinition, type KeywordCxt, type Name } from "ajv/dist/core.js";
import { getProperty } from "ajv/dist/compile/codegen/code.js";
import { checkDataType } from "ajv/dist/compile/validate/dataType.js";
import { usePattern } from "ajv/dist/vocabularies/code.js";
import type { Entries, Field, IrNode, IrObject } from "../ir.js";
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
        for (const [given, needed] of cxt.schema as NonNullable<IrObject["dependentFields"]>) {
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

  for (const { name, node, required, recursive: postponed } of fields) {
    const check = (): void => checkField(cxt, name, node);
    const missing = (): void => report(cxt, "required", _`{field:${name}}`);
    if (node !== true && !postponed) gen.if(has(cxt, name), check, required ? missing : undefined);
    else if (required) gen.if(_`!(${has(cxt, name)})`, missing);
    // Any value will do, but a copy keeps a getter only if the validator reads it.
    else if (!postponed) gen.code(_`${cxt.data}${getProperty(name)}`);
  }
  // Fields that can nest without limit come last, so that a branch which is already wrong does not walk them.
  for (const { name, node } of recursive) {
    gen.if(_`${errorCount} === ${start} && ${has(cxt, name)}`, () => apply(cxt, node, propertyAt(name)));
  }
}

/** Most fields have only a type, and Ajv's way into a subschema would triple their code and the time to write it. */
function checkField(cxt: KeywordCxt, name: string, node: IrNode): void {
  if (typeof node === "boolean" || node.type === undefined || Object.keys(node).length > 1) {
    apply(cxt, node, propertyAt(name));
    return;
  }
  const fits = checkDataType(node.type, cxt.gen.const("data", _`${cxt.data}${getProperty(name)}`), true);
  cxt.gen.if(_`!(${fits})`, () => report(cxt, "type", _`{field:${name},type:${node.type}}`));
}

function checkEntries(cxt: KeywordCxt, link: Linker): void {
  const { gen } = cxt;
  const { names, patterns, declared, additional } = cxt.schema as Entries;
  forEachKey(cxt, (key) => {
    if (names !== true) gen.if(_`${cxt.data}[${key}] !== undefined`, () => checkName(cxt, key, names, link));
    for (const [pattern, node] of patterns) {
      if (node !== true) gen.if(matches(cxt, key, pattern), () => checkEntry(cxt, key, node));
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

function checkName(cxt: KeywordCxt, key: Name, node: IrNode, link: Linker): void {
  const start = cxt.gen.const("start", errorCount);
  const passed = apply(cxt, node, { data: key });
  cxt.gen.if(_`!${passed}`, _`${link.library(cxt, "blameName")}(${errorList}, ${start}, ${key})`);
}

/** Runs `body` for each key of the object at hand. */
export function forEachKey(cxt: KeywordCxt, body: (key: Name) => void): void {
  cxt.gen.forIn("key", cxt.data, (key) => bounded(cxt, () => body(key)));
}

/** Applies a node to the property that a key names, unless it is `undefined`. */
export function checkEntry(cxt: KeywordCxt, key: Name, node: IrNode): void {
  cxt.gen.if(_`${cxt.data}[${key}] !== undefined`, () => {
    if (node === false) report(cxt, "additionalProperties", _`{field:${key}}`);
    else applyAtKey(cxt, node, key);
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
