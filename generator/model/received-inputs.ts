import { filled } from "../../runtime/validation/outlines/defaults.js";
import type { Hook, Json, Model, NamedSchema, Schema, SchemaObject } from "./model.js";
import { claimName, pascalCase } from "./names.js";
import { resolve } from "./schema/in-place.js";
import { isAnnotation } from "./schema/keywords.js";
import { certainParts, defaultsOf, defaultsOutline, leadingToDefaults } from "./schema/outlines.js";
import { schemasByName } from "./schema/references.js";
import { mapSubschemas } from "./schema/walk.js";

/** A hook, with the input that its handlers receive where `applyDefaults` makes that differ from what callers send. */
export interface ReceivingHook extends Hook {
  readonly received?: { readonly $ref: string };
}

/** A model with a named schema for each such input, and for each part of one that has defaults. */
export interface ReceivingModel extends Model {
  readonly hooks: readonly ReceivingHook[];
}

const known = new WeakMap<Model, ReceivingModel>();

/** Adds the schemas of what handlers receive. In those, the fields that have defaults are required. */
export function withReceivedInputs(model: ReceivingModel): ReceivingModel {
  if (!known.has(model))
    known.set(model, model.hooks.some(({ received }) => received) ? model : extended(model));
  return known.get(model)!;
}

function extended(model: Model): ReceivingModel {
  const schemas = schemasByName(model);
  const inputs = model.hooks.flatMap(({ applyDefaults, input }) => (applyDefaults && input ? [input] : []));
  const changing = new Set<Schema | undefined>(leadingToDefaults(inputs, schemas));
  if (changing.size === 0) return model;

  const taken = new Set(model.schemas.map(({ name }) => name.toLowerCase()));
  const claim = (stem: string): string => claimName(`${stem}WithDefaults`, taken);
  const sources = model.schemas.filter(({ schema }) => changing.has(schema));
  const names = new Map(sources.map(({ name }) => [name, claim(name)]));

  function receivedFor(schema: SchemaObject): SchemaObject {
    const parts = new Set(certainParts(schema, schemas).filter((part) => changing.has(part)));
    const required = new Set([
      ...(schema.required ?? []),
      ...defaultsOf(schema, schemas).map(([name]) => name),
    ]);
    return {
      ...mapSubschemas(schema, (child) => (parts.has(child) ? receivedFor(child as SchemaObject) : child)),
      ...(schema.$ref !== undefined && { $ref: names.get(schema.$ref) ?? schema.$ref }),
      ...(required.size > 0 && { required: [...required] }),
    };
  }

  const added: NamedSchema[] = [...names].map(([source, name]) => ({
    name,
    schema: receivedFor(resolve(source, schemas) as SchemaObject),
  }));
  const hooks = model.hooks.map((hook): ReceivingHook => {
    if (!hook.applyDefaults || !changing.has(hook.input)) return hook;
    const schema = receivedFor(hook.input as SchemaObject);
    const isReference = Object.keys(schema).every((keyword) => keyword === "$ref" || isAnnotation(keyword));
    const name = isReference ? schema.$ref! : claim(`${pascalCase(hook.name)}Input`);
    if (!isReference) added.push({ name, schema });
    return { ...hook, received: { $ref: name } };
  });
  return { ...model, schemas: [...model.schemas, ...added], hooks };
}

/** What a hook's handlers receive when a caller sends a value. */
export function receivedValue({ applyDefaults, input }: Hook, value: Json, model: Model): Json {
  const outline = applyDefaults && input && defaultsOutline(input, schemasByName(model));
  return outline ? (filled(outline, value) as Json) : value;
}
