import type { Json, Schema, SchemaObject } from "../../../model/model.js";
import { canonicalJson } from "../canonical-json.js";
import { conjuncts, type Version } from "./version.js";

/** The values of a schema's own `const` or `enum`. */
export function listedValues(schema: SchemaObject): readonly Json[] | undefined {
  return schema.const === undefined ? schema.enum : [schema.const];
}

/** Schemas that all apply to one value. */
interface Parts {
  readonly parts: readonly SchemaObject[];
}

const tags = new WeakMap<Parts["parts"], ReadonlyMap<string, readonly string[]>>();

/** The required fields that have only a few values, such as the `kind` of a union's variant, with those as JSON. */
export function tagsOf({ parts }: Parts, version: Version): ReadonlyMap<string, readonly string[]> {
  const known = tags.get(parts);
  if (known) return known;
  const listed = (schema: Schema): (readonly Json[])[] =>
    typeof schema === "boolean"
      ? []
      : [listedValues(schema), ...conjuncts(schema, version).flatMap(listed)].filter(
          (each) => each !== undefined,
        );

  const found = new Map<string, readonly string[]>();
  const required = new Set(parts.flatMap((part) => part.required ?? []));
  for (const [name, schema] of parts.flatMap((part) => Object.entries(part.properties ?? {}))) {
    for (const values of required.has(name) ? listed(schema) : []) {
      found.set(
        name,
        values.map(canonicalJson).filter((value) => found.get(name)?.includes(value) ?? true),
      );
    }
  }
  tags.set(parts, found);
  return found;
}

/** Whether some tag tells two objects apart. */
export function tagsDiffer(a: Parts, versionOfA: Version, b: Parts, versionOfB: Version): boolean {
  const others = tagsOf(b, versionOfB);
  return [...tagsOf(a, versionOfA)].some(
    ([name, values]) => others.get(name)?.every((value) => !values.includes(value)) ?? false,
  );
}
