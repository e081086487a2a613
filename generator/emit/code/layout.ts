import type { Hook, Model, NamedSchema, Schema } from "../../catalog/model.js";
import { claimName } from "../../catalog/names.js";
import { refsIn, schemasByName } from "../../catalog/subschemas.js";
import { identifier } from "../../schema/escapes.js";
import type { NamedSchemas } from "../../schema/in-place.js";
import { typeNamer, typeNames } from "../../schema/type-names.js";

/** A hook's input or output, with the name of its type. Its validator is named after that too. */
export interface Side {
  readonly schema: Schema;
  readonly name: string;
  /** It only repeats the named schema, or the input, that has this name. */
  readonly borrowed: boolean;
}

/** A hook, with names for its schemas. */
export interface PlacedHook {
  readonly hook: Hook;
  readonly input: Side | undefined;
  readonly output: Side | undefined;
}

/** What one file in each generated folder holds. */
export interface Part {
  readonly slug: string;
  /** Starts the names of what its files export for the entry points. */
  readonly names: { readonly hooks: string; readonly methods: string };
  readonly hooks: readonly PlacedHook[];
  /** The named schemas that only these hooks lead to. */
  readonly schemas: readonly NamedSchema[];
}

/** Where everything goes, and under which name. A part refers only to itself and to `shared`. */
export interface Layout {
  readonly model: Model;
  readonly schemas: NamedSchemas;
  readonly typeNames: ReadonlyMap<string, string>;
  readonly areas: readonly Part[];
  /** The schemas that several areas use, or none. It has no hooks. */
  readonly shared: Part;
}

/** Splits a catalog's code by area. */
export function layOut(model: Model): Layout {
  const names = typeNames(model);
  const claim = typeNamer(names.values());
  const hooks = groupBy(model.hooks, (hook) => hook.area);
  const owners = ownersOf(model);
  const schemas = groupBy(model.schemas, ({ name }) => owners.get(name));

  const side = (schema: Schema, wanted: string): Side =>
    isReference(schema)
      ? { schema, name: names.get(schema.$ref) as string, borrowed: true }
      : { schema, name: claim(wanted), borrowed: false };
  const place = (hook: Hook): PlacedHook => {
    const stem = identifier(hook.name, "Hook");
    const input = hook.input === undefined ? undefined : side(hook.input, `${stem}Input`);
    if (hook.output === undefined) return { hook, input, output: undefined };
    if (input && hook.kind === "filter" && hook.value === undefined)
      return { hook, input, output: { ...input, borrowed: true } };
    const noun = hook.kind === "filter" ? "Value" : hook.kind === "collect" ? "Item" : "Output";
    return { hook, input, output: side(hook.output, stem + noun) };
  };
  const part = (slug: string, area: string | undefined): Part => ({
    slug,
    names: {
      hooks: claim(`${identifier(slug, "Area")}Hooks`),
      methods: claim(`${identifier(slug, "Area")}Methods`),
    },
    hooks: (area === undefined ? [] : (hooks.get(area) ?? [])).map(place),
    schemas: schemas.get(area) ?? [],
  });

  const areas = model.areas.filter(({ name }) => hooks.has(name)).map(({ name, slug }) => part(slug, name));
  const shared = part(
    claimName("shared", new Set(areas.map(({ slug }) => slug.toLowerCase())), "-"),
    undefined,
  );
  return { model, schemas: schemasByName(model), typeNames: names, areas, shared };
}

/** The inputs and outputs of a part that need a type and a validator of their own. */
export function ownSides({ hooks }: Part): Side[] {
  return hooks
    .flatMap(({ input, output }) => [input, output])
    .filter((side): side is Side => side?.borrowed === false);
}

const annotations = new Set([
  "$ref",
  "title",
  "description",
  "$comment",
  "default",
  "examples",
  "deprecated",
]);

function isReference(schema: Schema): schema is { readonly $ref: string } {
  return (
    typeof schema === "object" &&
    schema.$ref !== undefined &&
    Object.keys(schema).every((key) => annotations.has(key))
  );
}

/** The one area that leads to each named schema; `undefined` for a shared one. */
function ownersOf(model: Model): Map<string, string | undefined> {
  const owners = new Map<string, string | undefined>();
  const spread = (names: Iterable<string>, area: string | undefined): void => {
    const pending = [...names];
    for (const name of pending) {
      const isNew = !owners.has(name);
      if (!isNew && (owners.get(name) === area || owners.get(name) === undefined)) continue;
      owners.set(name, isNew ? area : undefined);
      for (const next of refsIn(schemasByName(model).get(name))) pending.push(next);
    }
  };
  for (const { input, output, area } of model.hooks) spread(refsIn(output, refsIn(input)), area);
  spread(
    model.schemas.map(({ name }) => name).filter((name) => !owners.has(name)),
    undefined,
  );
  return owners;
}

/** Items by key, each list in the order given. */
export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
