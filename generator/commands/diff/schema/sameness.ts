import { canonicalJson } from "../../../model/json.js";
import type { Json, Model, Schema } from "../../../model/model.js";
import { refsIn, schemasByName } from "../../../model/schema/references.js";
import { identity, isUnchecked } from "../../../model/schema/shapes/context.js";
import { applicators } from "../../../model/schema/walk.js";
import { portableType } from "../../../model/ts-types.js";
import { Assumptions } from "./assumptions.js";

/** Whether a schema of the old catalog and one of the new say the same thing. */
export type Sameness = (before: Schema, after: Schema) => boolean;

type Keywords = ReadonlyMap<string, unknown>;

const unordered: ReadonlySet<string> = new Set(["type", "enum", "required"]);

/** Compares schemas without regard to wording, order or the names on the way. Annotations in `heeded` count. */
export function sameness(before: Model, after: Model, heeded: readonly string[] = []): Sameness {
  const untouched = untouchedSchemas(before, after);
  const assumptions = new Assumptions("different");

  const keywordsOf = (schema: Schema): Keywords => {
    if (typeof schema === "boolean") return new Map(schema ? [] : [["not", true]]);
    return new Map(Object.entries(schema).filter(([key]) => !isUnchecked(key) || heeded.includes(key)));
  };
  const plain = (schema: Schema, model: Model): Schema =>
    typeof schema === "object" && schema.$ref !== undefined && keywordsOf(schema).size === 1
      ? plain(resolve(schema.$ref, model), model)
      : schema;

  const same: Sameness = (was, is) => {
    const [a, b] = [plain(was, before), plain(is, after)];
    if (untouched.get(a) === b) return true;
    const attempt = (): string[] =>
      sameEntries(keywordsOf(a), keywordsOf(b), sameKeyword) ? [] : ["different"];
    return assumptions.prove(`${identity(a)} ${identity(b)}`, attempt).length === 0;
  };

  const sameKeyword = (a: unknown, b: unknown, keyword: string): boolean => {
    if (keyword === "$ref") return same(resolve(a as string, before), resolve(b as string, after));
    if (keyword === "tsType") return portableType(a as string) === portableType(b as string);
    if (applicators.one.has(keyword)) return same(a as Schema, b as Schema);
    if (applicators.map.has(keyword) || keyword === "prefixItems") {
      const entries = (holder: unknown): Map<string, Schema> =>
        new Map(Object.entries(holder as Record<string, Schema>));
      return sameEntries(entries(a), entries(b), same);
    }
    if (applicators.list.has(keyword)) return sameInAnyOrder(a as Schema[], b as Schema[], same);
    if (!unordered.has(keyword)) return canonicalJson(a) === canonicalJson(b);
    const members = (list: unknown): string =>
      [...new Set([list as Json].flat().map(canonicalJson))].sort().join();
    return members(a) === members(b);
  };
  return same;
}

function resolve(name: string, model: Model): Schema {
  return schemasByName(model).get(name) ?? true;
}

function sameEntries<T>(
  a: ReadonlyMap<string, T>,
  b: ReadonlyMap<string, T>,
  same: (a: T, b: T, key: string) => boolean,
): boolean {
  return (
    a.size === b.size &&
    [...a.keys()].every((key) => b.has(key)) &&
    [...a].every(([key, value]) => same(value, b.get(key) as T, key))
  );
}

function sameInAnyOrder(a: readonly Schema[], b: readonly Schema[], same: Sameness): boolean {
  const unmatched = [...b];
  for (const each of a) {
    const index = unmatched.findIndex((other) => same(each, other));
    if (index < 0) return false;
    unmatched.splice(index, 1);
  }
  return unmatched.length === 0;
}

/** The named schemas that are written alike in both catalogs, as is all that they lead to: the new one by the old. */
function untouchedSchemas(before: Model, after: Model): ReadonlyMap<Schema, Schema> {
  const touched = new Set<string>();
  const users = new Map<string, string[]>();
  for (const { name, schema } of before.schemas) {
    if (JSON.stringify(schema) !== JSON.stringify(schemasByName(after).get(name))) touched.add(name);
    for (const used of refsIn(schema)) users.set(used, [...(users.get(used) ?? []), name]);
  }
  for (const name of touched) for (const user of users.get(name) ?? []) touched.add(user);
  return new Map(
    before.schemas.flatMap(({ name, schema }) => (touched.has(name) ? [] : [[schema, resolve(name, after)]])),
  );
}
