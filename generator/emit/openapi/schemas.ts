import type { Model, Schema, SchemaObject } from "../../model/model.js";
import { claimName } from "../../model/names.js";
import { allInPlace, closure } from "../../model/schema/in-place.js";
import { asObject, isAnnotation, isLeaf } from "../../model/schema/keywords.js";
import { schemasByName, schemasOf } from "../../model/schema/references.js";
import { mapSubschemas, subschemas } from "../../model/schema/walk.js";
import { digestOf, schemaDigests } from "../dependencies.js";
import { type Gaps, inRuns } from "../pieces.js";

/** The `components.schemas` of one document. */
export interface Components {
  /** A schema of the model, as OpenAPI writes it. */
  convert(schema: Schema): SchemaObject;
  /** Adds a schema of our own, under another name if the catalog has taken this one, and returns a reference to it. */
  add(name: string, schema: SchemaObject): SchemaObject;
  all(gaps: Gaps): object;
  /** What `convert` depends on besides its argument. */
  readonly inputs: string;
}

/** Tools take `true` and `false` for a schema only in these places. */
const takesBoolean = new Set(["additionalProperties", "unevaluatedProperties", "unevaluatedItems", "items"]);
const shaping = "allOf anyOf oneOf enum const properties patternProperties additionalProperties".split(" ");

const refTo = (key: string): SchemaObject => ({ $ref: `#/components/schemas/${key}` });

/** Tools follow a `$ref` even inside an example, and fail or fetch it, so such data is left out of the document. */
export function holdsRef(data: unknown): boolean {
  if (typeof data !== "object" || data === null) return false;
  return ("$ref" in data && typeof data.$ref === "string") || Object.values(data).some(holdsRef);
}

function withoutRefsInData(schema: SchemaObject): SchemaObject {
  const misleads = (keyword: string): boolean =>
    isAnnotation(keyword) && holdsRef(schema[keyword as keyof SchemaObject]);
  if (!Object.keys(schema).some(misleads)) return schema;
  return Object.fromEntries(Object.entries(schema).filter(([keyword]) => !misleads(keyword)));
}

/** Starts the components with the visible named schemas. */
export function componentsOf(model: Model, visible: Pick<Model, "hooks" | "schemas">): Components {
  const names = visible.schemas.map(({ name }) => name);
  const taken = new Set(names.map((name) => name.toLowerCase()));
  const claim = (name: string): string => claimName(name, taken, "_");
  // Tools keep components in plain objects, where `constructor` and the like are there already.
  const keys = new Map(names.map((name) => [name, name in Object.prototype ? claim(name) : name]));
  const sealed = sealedSchemas(model, visible);
  const inputs = digestOf([
    [...keys].filter(([name, key]) => name !== key),
    visible.schemas.filter(({ schema }) => sealed.has(schema)).map(({ name }) => name),
  ]);

  const convert = (source: Schema): SchemaObject => {
    const schema = asObject(source);
    const plain = withoutRefsInData(schema);
    const mapped = isLeaf(plain) ? plain : mapSubschemas(plain, convertChild);
    if (schema.$ref !== undefined) return { ...mapped, ...refTo(keys.get(schema.$ref) as string) };
    const isFreeForm = schema.type?.includes("object") && !shaping.some((key) => key in schema);
    // It changes nothing, but without it client generators take the object to be empty.
    return isFreeForm && !sealed.has(schema) ? { ...mapped, additionalProperties: true } : mapped;
  };
  const convertChild = (child: Schema, keyword: string): Schema =>
    typeof child === "boolean" && takesBoolean.has(keyword) ? child : convert(child);

  const named = inRuns(visible.schemas).map((run) => ({
    inputs: [schemaDigests(run, model), inputs],
    make: () =>
      Object.fromEntries(run.map(({ name, schema }) => [keys.get(name), convert(schema)])) as object,
  }));
  const entries: (readonly [string, SchemaObject])[] = [];
  return {
    convert,
    inputs,
    add(name, schema) {
      const key = claim(name);
      entries.push([key, schema]);
      return refTo(key);
    },
    all: (gaps) => ({ ...gaps.entries(named), ...Object.fromEntries(entries) }),
  };
}

/** The schemas that an `unevaluatedProperties` looks into: there, `additionalProperties: true` would let more in. */
function sealedSchemas(model: Model, { hooks, schemas }: Pick<Model, "hooks" | "schemas">): Set<Schema> {
  const roots = [...schemas.map(({ schema }) => schema), ...hooks.flatMap(schemasOf)];
  const sealing = roots.flatMap(sealingIn);
  return new Set(allInPlace(sealing, schemasByName(model)));
}

const knownSealing = new WeakMap<SchemaObject, SchemaObject[]>();

/** In watch mode most schemas are those of the last run, so each is searched once. */
function sealingIn(root: Schema): SchemaObject[] {
  if (typeof root === "boolean") return [];
  if (!knownSealing.has(root)) {
    const all = closure([root], (schema) => (isLeaf(schema) ? [] : subschemas(schema)));
    knownSealing.set(
      root,
      all.filter((schema) => schema.unevaluatedProperties !== undefined),
    );
  }
  return knownSealing.get(root)!;
}
