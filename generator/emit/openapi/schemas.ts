import type { Model, NamedSchema, Schema, SchemaObject } from "../../model/model.js";
import { claimName } from "../../model/names.js";
import { allInPlace, closure } from "../../model/schema/in-place.js";
import { asObject, isAnnotation, isLeaf } from "../../model/schema/keywords.js";
import { schemasByName, schemasOf } from "../../model/schema/references.js";
import { mapSubschemas, subschemas } from "../../model/schema/walk.js";
import { digestOf, reachedDigests } from "../dependencies.js";
import { type Gaps, inRuns } from "../pieces.js";
import { asExtension } from "./extensions.js";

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
const takesBoolean = new Set(["additionalProperties", "unevaluatedProperties", "unevaluatedItems"]);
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

/** openapi-python-client refuses a whole document for `items: false`, and leaves out a list that has no `items`. */
function withItems(schema: SchemaObject): SchemaObject {
  if (schema.items !== false) {
    const isBare =
      schema.type?.includes("array") &&
      !("items" in schema || schema.prefixItems || "unevaluatedItems" in schema);
    return isBare && !schema.$ref && !schema.allOf ? { ...schema, items: {} } : schema;
  }
  const { items: _none, ...rest } = schema;
  const length = schema.prefixItems?.length ?? 0;
  return {
    ...rest,
    ...(length === 0 && { items: {} }),
    maxItems: Math.min(length, schema.maxItems ?? length),
  };
}

/**
 * The places of a union's objects that hold further types. openapi-python-client drops such a branch of a named
 * schema unless it is a component too. It gets the name that the tool gives to a branch.
 */
function nestingBranches({ oneOf, anyOf }: SchemaObject): number[] {
  const nests = (field: Schema): boolean =>
    typeof field === "object" && (!isLeaf(field) || field.enum !== undefined);
  return (oneOf ?? anyOf ?? []).flatMap((branch, index) =>
    Object.values(asObject(branch).properties ?? {}).some(nests) ? [index] : [],
  );
}

/** Starts the components with the visible named schemas. */
export function componentsOf(model: Model, visible: Pick<Model, "hooks" | "schemas">): Components {
  const names = visible.schemas.map(({ name }) => name);
  const taken = new Set(names.map((name) => name.toLowerCase()));
  const claim = (name: string): string => claimName(name, taken, "_");
  // Tools keep components in plain objects, where `constructor` and the like are there already.
  const keys = new Map(names.map((name) => [name, name in Object.prototype ? claim(name) : name]));
  const branchKeys = new Map(
    visible.schemas.map(({ name, schema }) => [
      name,
      new Map(nestingBranches(asObject(schema)).map((index) => [index, claim(`${name}Type${index}`)])),
    ]),
  );
  const sealed = sealedSchemas(model, visible);
  const inputs = digestOf([
    [...keys].filter(([name, key]) => name !== key),
    visible.schemas.filter(({ schema }) => sealed.has(schema)).map(({ name }) => name),
  ]);

  const open = new Set<SchemaObject>();
  const convert = (source: Schema): SchemaObject => {
    const schema = asObject(source);
    // The fields that are repeated for an extension may lead back to it.
    const isOutermost = !open.has(schema);
    const plain = withItems(withoutRefsInData(schema));
    const extension = asExtension(plain, schemasByName(model), {
      isSealed: sealed.has(schema),
      repeats: isOutermost,
    });
    open.add(schema);
    const mapped = isLeaf(plain) ? plain : mapSubschemas(extension ?? plain, convertChild);
    if (isOutermost) open.delete(schema);
    if (extension) return mapped;
    if (schema.$ref !== undefined) return { ...mapped, ...refTo(keys.get(schema.$ref) as string) };
    const isFreeForm = schema.type?.includes("object") && !shaping.some((key) => key in schema);
    // It changes nothing, but without it client generators take the object to be empty.
    return isFreeForm && !sealed.has(schema) ? { ...mapped, additionalProperties: true } : mapped;
  };
  const convertChild = (child: Schema, keyword: string): Schema =>
    typeof child === "boolean" && takesBoolean.has(keyword) ? child : convert(child);

  /** A named schema's entry, and those of the branches that are taken out of it. */
  const entriesOf = ({ name, schema }: NamedSchema): (readonly [string, SchemaObject])[] => {
    const own = branchKeys.get(name)!;
    const converted: Record<string, unknown> = { ...convert(schema) };
    const moved = [...own].flatMap(([index, key]) => {
      const keyword = converted["oneOf"] ? "oneOf" : "anyOf";
      const branches = converted[keyword] as SchemaObject[] | undefined;
      if (!branches) return [];
      converted[keyword] = branches.with(index, refTo(key));
      return [[key, branches[index]!] as const];
    });
    return [[keys.get(name)!, converted as SchemaObject], ...moved];
  };
  const named = inRuns(visible.schemas).map((run) => ({
    inputs: [reachedDigests(run, model), inputs, run.map(({ name }) => [...branchKeys.get(name)!])],
    make: () => Object.fromEntries(run.flatMap(entriesOf)),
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
