import { createHash } from "node:crypto";
import type { Fingerprints } from "../../runtime/contract/catalog/definition.js";
import { canonicalJson, compareText } from "./json.js";
import type { Hook, Model, Schema } from "./model.js";
import { withReceivedInputs } from "./received-inputs.js";
import { finiteNames } from "./schema/cycles.js";
import { isAnnotation } from "./schema/keywords.js";
import { reachableFrom, schemasByName, schemasOf } from "./schema/references.js";
import { applicators } from "./schema/walk.js";
import { portableType } from "./ts-types.js";

/** The keywords whose lists mean the same in any order. */
const unordered = new Set(["required", "enum", "type"]);

const hash = (json: string): string => createHash("sha256").update(json).digest("base64url").slice(0, 12);
const byKey = ([a]: readonly [string, unknown], [b]: readonly [string, unknown]): number => compareText(a, b);

/**
 * Each hook's kind and a digest of its schemas. Prose, the order of keys and the names of schemas do not count.
 * Published plugins carry these, and hosts compare them, so the way that they are made must never change.
 */
export function fingerprintsOf(model: Model): Fingerprints {
  return fingerprinter(model)(model.hooks);
}

/** Gives the fingerprints of some of a model's hooks at a time. */
export function fingerprinter(given: Model): (hooks: readonly Hook[]) => Fingerprints {
  // A handler counts on which fields `applyDefaults` fills in, and not on their values.
  const model = withReceivedInputs(given);
  const received = new Map(
    model.hooks.flatMap((hook) => (hook.received ? [[hook.name, hook.received]] : [])),
  );
  const schemas = schemasByName(model);
  const digests = new Map<string, string>();
  // Most schemas are written many times over, as `{ type: string }` is.
  const hashes = new Map<string, string>();
  const digest = (value: unknown): string => {
    const json = JSON.stringify(value);
    if (!hashes.has(json)) hashes.set(json, hash(canonicalJson(value)));
    return hashes.get(json)!;
  };

  /** A reference to a schema that has no digest yet is noted in `links`, in order. */
  function digestOf(schema: Schema, links: string[] = []): string {
    if (typeof schema === "boolean") return digest(schema && []);
    const entries = Object.entries(schema).filter(([keyword]) => !isAnnotation(keyword));
    const target = schema.$ref === undefined ? undefined : digests.get(schema.$ref);
    if (target !== undefined && entries.length === 1) return target;
    const valueOf = (keyword: string, value: unknown): unknown => {
      if (keyword === "tsType") return portableType(value as string);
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

  const finite = finiteNames(schemas);
  const settle = (isWanted: (name: string) => boolean): void => {
    for (const name of finite)
      if (!digests.has(name) && isWanted(name)) digests.set(name, digestOf(schemas.get(name)!));
  };
  const hasCycles = finite.length < schemas.size;
  if (hasCycles) settle(() => true);
  const recursive = new Map<string, Linked>();
  for (const [name, schema] of hasCycles ? schemas : []) {
    const links: string[] = [];
    if (!digests.has(name)) recursive.set(name, { own: digestOf(schema, links), links });
  }
  // A schema that only leads to a cycle has the digest that it would have inline, so it waits for what it refers to.
  const graphs = [...recursive.keys()].map((name) => graphFrom(name, recursive));
  for (const graph of graphs) if (graph.isCycle) digests.set(graph.name, graph.digest);
  for (const { name } of graphs.filter(({ isCycle }) => !isCycle).sort((a, b) => a.size - b.size))
    digests.set(name, digestOf(schemas.get(name)!));

  const part = (schema: Schema | undefined): string | null =>
    schema === undefined ? null : digestOf(schema);
  const entryOf = ({ name, kind, role, value, input, output, metadata, errors = [] }: Hook) => {
    const reasons = errors.map(({ reason, data }) => [reason, part(data)] as const).sort(byKey);
    const parts = [
      role ?? null,
      value ?? null,
      [received.get(name) ?? input, output, metadata].map(part),
      reasons,
    ];
    return [name, `${kind}:${digest(parts)}`] as const;
  };
  return (hooks) => {
    const reached = reachableFrom(
      hooks.flatMap((hook) => [...schemasOf(hook), received.get(hook.name) ?? true]),
      schemas,
    );
    settle((name) => reached.has(name));
    return Object.fromEntries(hooks.map(entryOf));
  };
}

/** The digest of a schema without its references to recursive schemas, and the names that those refer to. */
interface Linked {
  readonly own: string;
  readonly links: readonly string[];
}

interface Graph {
  readonly name: string;
  /** Whether the schema leads back to itself. */
  readonly isCycle: boolean;
  readonly size: number;
  readonly digest: string;
}

/** A recursive schema and all that it leads to. They are numbered as they are met, so that names do not count. */
function graphFrom(name: string, recursive: ReadonlyMap<string, Linked>): Graph {
  const numbers = new Map([[name, 0]]);
  const numberOf = (each: string): number => numbers.get(each) ?? numbers.set(each, numbers.size).size - 1;
  let text = "";
  let isCycle = false;
  // A map's iteration also visits what is added during it.
  for (const each of numbers.keys()) {
    const { own, links } = recursive.get(each)!;
    isCycle ||= links.includes(name);
    text += `${own}${links.map(numberOf).join()};`;
  }
  return { name, isCycle, size: numbers.size, digest: hash(JSON.stringify(text)) };
}
