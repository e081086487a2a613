import type { Validator } from "../../contract/catalog/definition.js";
import type { SchemaData } from "../../contract/plugins/plugin-catalog.js";
import { messageOf } from "../../dispatch/failures.js";
import { describeIssues } from "../../validation/checks.js";
import { type Fields, isFields } from "../../validation/fields.js";
import { applicators } from "../../validation/schemas/applicators.js";
import { keywords } from "./keywords.js";
import { SchemaSet } from "./schema-set.js";

const maxDepth = 32;
/** Of all the different patterns together. Reading one takes time. */
const maxPatternText = 10_000;
/** These apply to the very value that their own schema does. */
const inPlace = new Set(["allOf", "anyOf", "oneOf", "not", "if", "then", "else", "dependentSchemas"]);

/** What keeps a host from taking a catalog. Its message follows a colon. */
export class CatalogFault extends Error {}

let shapes: ReadonlyMap<string, Validator> | undefined;

/** The schemas directly inside one, each with the keyword that holds it. */
export function childrenOf(schema: Fields): (readonly [keyword: string, child: SchemaData])[] {
  return Object.entries(schema).flatMap(([keyword, value]) => {
    const isMany = applicators.list.has(keyword) || applicators.map.has(keyword);
    const children = isMany ? Object.values(value as object) : applicators.one.has(keyword) ? [value] : [];
    return children.map((child) => [keyword, child as SchemaData] as const);
  });
}

/** Checks a stranger's schemas, named ones and others, each given with its place. Throws `CatalogFault`. */
export function checkedSchemas(
  named: Readonly<Record<string, SchemaData>>,
  others: readonly (readonly [place: string, schema: SchemaData])[],
): SchemaSet {
  const set = new SchemaSet(named);
  const patterns = new Set<string>();
  let patternText = 0;
  shapes ??= new Map(Array.from(keywords, ([name, { takes }]) => [name, new SchemaSet().validatorOf(takes)]));

  function check(schema: unknown, place: string, depth: number): void {
    if (typeof schema === "boolean") return;
    if (!isFields(schema)) throw new CatalogFault(`${place} has something else where a schema is due`);
    if (depth > maxDepth) throw new CatalogFault(`${place} is nested more than ${maxDepth} deep`);
    for (const [keyword, value] of Object.entries(schema)) {
      if (keyword.startsWith("x-")) continue;
      const shape = shapes?.get(keyword);
      if (!shape) throw new CatalogFault(`${place} has the keyword ${keyword}, which a host cannot check`);
      const issues = shape.issuesIn(value);
      if (issues) throw new CatalogFault(`${place} has a wrong ${keyword}: ${describeIssues(issues)}`);
    }
    const { $ref, pattern = [], patternProperties = {} } = schema;
    if (typeof $ref === "string" && !Object.hasOwn(named, $ref))
      throw new CatalogFault(`${place} refers to ${$ref}, which is not among the schemas`);
    for (const source of [pattern as string, Object.keys(patternProperties as Fields)].flat())
      checkPattern(source, place);
    for (const [, child] of childrenOf(schema)) check(child, place, depth + 1);
  }

  function checkPattern(source: string, place: string): void {
    if (!patterns.has(source) && (patternText += source.length) > maxPatternText)
      throw new CatalogFault(`its patterns have over ${maxPatternText} characters in all`);
    patterns.add(source);
    try {
      set.pattern(source);
    } catch (error) {
      throw new CatalogFault(`${place} has a pattern that a host cannot check. ${messageOf(error)}`);
    }
  }

  for (const [name, schema] of Object.entries(named)) check(schema, `the schema ${name}`, 1);
  for (const [place, schema] of others) check(schema, place, 1);
  refuseLoops(named);
  return set;
}

/** A schema may hold itself in a field or an item. One that is itself would be followed without end. */
function refuseLoops(named: Readonly<Record<string, SchemaData>>): void {
  const referencesOf = (schema: SchemaData | undefined): string[] =>
    isFields(schema)
      ? [
          ...(typeof schema["$ref"] === "string" ? [schema["$ref"]] : []),
          ...childrenOf(schema).flatMap(([keyword, child]) =>
            inPlace.has(keyword) ? referencesOf(child) : [],
          ),
        ]
      : [];
  const isDone = new Map<string, boolean>();
  const visit = (name: string): void => {
    if (isDone.get(name)) return;
    if (isDone.has(name))
      throw new CatalogFault(`the schema ${name} leads back to itself, with no field or item between`);
    isDone.set(name, false);
    referencesOf(named[name]).forEach(visit);
    isDone.set(name, true);
  };
  Object.keys(named).forEach(visit);
}
