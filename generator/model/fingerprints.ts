import { createHash } from "node:crypto";
import type { Fingerprints } from "../../runtime/contract/definition.js";
import { canonicalJson, compareText } from "./json.js";
import type { Model, Schema } from "./model.js";
import { finiteNames } from "./schema/cycles.js";
import { isAnnotation } from "./schema/keywords.js";
import { schemasByName } from "./schema/references.js";
import { applicators } from "./schema/walk.js";

/** The keywords whose lists mean the same in any order. */
const unordered = new Set(["required", "enum", "type"]);

const digest = (value: unknown): string =>
  createHash("sha256").update(canonicalJson(value)).digest("base64url").slice(0, 12);
const byKey = ([a]: readonly [string, unknown], [b]: readonly [string, unknown]): number => compareText(a, b);

/**
 * Each hook's kind and a digest of its schemas. Prose, the order of keys and the names of schemas do not count.
 * Published plugins carry these, and hosts compare them, so the way that they are made must never change.
 */
export function fingerprintsOf(model: Model): Fingerprints {
  const schemas = schemasByName(model);
  const finite = new Map<string, string>();

  /** A reference to a recursive schema has no digest of its own. It is noted in `links`, in order. */
  function digestOf(schema: Schema, links: string[]): string {
    if (typeof schema === "boolean") return digest(schema && []);
    const entries = Object.entries(schema).filter(([keyword]) => !isAnnotation(keyword));
    const target = schema.$ref === undefined ? undefined : finite.get(schema.$ref);
    if (target !== undefined && entries.length === 1) return target;
    const valueOf = (keyword: string, value: unknown): unknown => {
      if (keyword === "$ref") return target ?? links.push(value as string);
      if (applicators.one.has(keyword)) return digestOf(value as Schema, links);
      if (applicators.list.has(keyword)) return (value as Schema[]).map((child) => digestOf(child, links));
      if (applicators.map.has(keyword))
        return Object.entries(value as Record<string, Schema>)
          .sort(byKey)
          .map(([key, child]) => [key, digestOf(child, links)]);
      return unordered.has(keyword) ? [value].flat().map(canonicalJson).sort(compareText) : value;
    };
    return digest(entries.sort(byKey).map(([keyword, value]) => [keyword, valueOf(keyword, value)]));
  }

  for (const name of finiteNames(schemas)) finite.set(name, digestOf(schemas.get(name)!, []));
  const recursive = new Map<string, { own: string; links: string[] }>();
  for (const [name, schema] of schemas) {
    const links: string[] = [];
    if (!finite.has(name)) recursive.set(name, { own: digestOf(schema, links), links });
  }

  const entries = model.hooks.map(({ name, kind, role, value, input, output, metadata, errors = [] }) => {
    const links: string[] = [];
    const part = (schema: Schema | undefined): string | null =>
      schema === undefined ? null : digestOf(schema, links);
    const reasons = errors.map(({ reason, data }) => [reason, data] as const).sort(byKey);
    const own = [
      role ?? null,
      value ?? null,
      [input, output, metadata].map(part),
      reasons.map(([reason, data]) => [reason, part(data)]),
    ];
    // The recursive schemas are numbered as they are met. A map's iteration also visits what is added during it.
    const numbers = new Map<string, number>();
    const numbered = (names: readonly string[]): string =>
      names.map((each) => numbers.get(each) ?? numbers.set(each, numbers.size).size - 1).join();
    const graph = [numbered(links)];
    for (const each of numbers.keys())
      graph.push(recursive.get(each)!.own + numbered(recursive.get(each)!.links));
    return [name, `${kind}:${digest([own, graph.join(";")])}`] as const;
  });
  return Object.fromEntries(entries);
}
