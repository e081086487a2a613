import { closest } from "../../diagnostics/suggestion.js";
import { isObject, stepsOf, valueAt } from "../../model/json.js";
import type { Json, Schema } from "../../model/model.js";
import { applicators } from "../../model/schema/walk.js";
import { typeMeant } from "../check/format-errors.js";
import { definitionKeywords, type Reference, type SchemaRoot } from "../check/schema-check.js";
import { builtInTypes } from "../check/short-forms.js";
import type { Part } from "./definitions.js";

/** A schema root, with the document that holds it. */
export interface Root extends SchemaRoot {
  readonly part: Part;
  readonly schema: Schema;
  /** The name by which others reach it, if it is a named schema. */
  readonly name: string | undefined;
}

/** What a `$ref` leads to: a root, or a schema some steps inside it. */
export interface Target {
  readonly root: Root;
  readonly steps: readonly string[];
}

const byName = "#/schemas/";

/** Follows a `$ref` as written. */
export function targetOf(ref: string, from: Root, named: ReadonlyMap<string, Root>): Target | undefined {
  const whole = named.get(ref);
  if (whole) return { root: whole, steps: [] };
  if (ref !== "#" && !ref.startsWith("#/")) return undefined;
  const path = stepsOf(decoded(ref));
  const [root, steps] = ref.startsWith(byName) ? [named.get(path[1] ?? ""), path.slice(2)] : [from, path];
  return root && leadsToSchema(root.schema as Json, steps) ? { root, steps } : undefined;
}

/** Reports a `$ref` that leads nowhere, with the likeliest mend. */
export function reportUnresolved({ ref, path, span }: Reference, from: Root, names: Iterable<string>): void {
  const site = from.part.site.at(...from.path, ...path);
  let remedy = "Define it under `schemas`, in any file of the catalog.";
  if (span) {
    const suggestion = typeMeant(ref, [...names, ...builtInTypes.keys()]);
    if (suggestion === undefined && /^[a-z\d]/.test(ref))
      remedy += " For fixed values, write { enum: [a, b] }.";
    return site.within(span).report("unresolved-ref", { ref, suggestion, remedy });
  }
  const last = decoded(ref).split("/").at(-1) ?? ref;
  const local = [...definitionKeywords].flatMap((keyword) =>
    Object.keys(valueAt(from.schema, [keyword]) ?? {}).map((name) => [name, `#/${keyword}/${name}`] as const),
  );
  const pointers = new Map(local);
  const nearby = closest(last, pointers.keys());
  let suggestion = nearby === undefined ? closest(last, names) : pointers.get(nearby);
  if (builtInTypes.has(ref) || /[[|<]/.test(ref)) {
    [suggestion, remedy] = [undefined, "That is a type, not a name: write `type` in place of `$ref`."];
  } else if (ref.startsWith("#") && !ref.startsWith(byName)) {
    remedy = "A pointer starts at the enclosing input, output or named schema, and must end at a schema.";
  } else if (/^[^#]*\/|\.(json|ya?ml)(#|$)/.test(ref)) {
    remedy =
      "Nothing is fetched. Put the schema under `schemas` in any file of the catalog, and give its name.";
  }
  site.report("unresolved-ref", { ref, suggestion, remedy });
}

function decoded(fragment: string): string {
  try {
    return decodeURIComponent(fragment);
  } catch {
    return fragment;
  }
}

function leadsToSchema(root: Json, steps: readonly string[]): boolean {
  let value: Json | undefined = root;
  for (let at = 0; at < steps.length && value !== undefined; at++) {
    const keyword = steps[at]!;
    const holdsMany =
      applicators.list.has(keyword) || applicators.map.has(keyword) || definitionKeywords.has(keyword);
    if (holdsMany && at + 1 < steps.length) value = valueAt(value, [keyword, steps[++at]!]);
    else value = applicators.one.has(keyword) ? valueAt(value, [keyword]) : undefined;
  }
  return typeof value === "boolean" || isObject(value);
}
