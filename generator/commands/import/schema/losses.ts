import { typeBits } from "../../../../runtime/validation/compiled/json-types.js";
import type { Schema, SchemaObject } from "../../../model/model.js";
import { closure, inPlace } from "../../../model/schema/in-place.js";
import { jsonTypesOf } from "../../../model/schema/json-types.js";
import { tagOf } from "../../../model/schema/tags.js";
import { subschemas } from "../../../model/schema/walk.js";
import { expansionChecker } from "../../../validators/ref-expansion.js";
import type { SourceNode } from "../source/source-node.js";
import type { Loss, OpenSchema } from "./conversion.js";

type Schemas = ReadonlyMap<string, Schema>;

const help =
  "Part of what it depends on could not be imported exactly, so it might have refused valid values.";

/**
 * Keeps an import from refusing what its source accepts. A schema that lost a rule accepts more, and keywords such
 * as `not` and `oneOf` refuse more when the schemas inside them accept more.
 */
export class Losses {
  /** Where each converted schema came from. */
  readonly origins = new WeakMap<SchemaObject, SourceNode>();
  readonly #lost: Record<Loss, Set<Schema>> = { rule: new Set(), reference: new Set() };

  /** Notes that a schema accepts more than its source. */
  record(schema: SchemaObject, loss: Loss): void {
    this.#lost[loss].add(schema);
  }

  /** Gives a schema that was made from another that one's losses, and its origin if it has none. */
  inherit(copy: SchemaObject, original: SchemaObject): void {
    const origin = this.origins.get(original);
    if (origin && !this.origins.has(copy)) this.origins.set(copy, origin);
    for (const lost of Object.values(this.#lost)) if (lost.has(original)) lost.add(copy);
  }

  /** Reports a change at the source of a schema. */
  change(schema: SchemaObject, what: string, advice: string): void {
    const origin = this.origins.get(schema);
    origin?.findings.change(what, advice, origin);
  }

  /** Relaxes every keyword that a loss would otherwise make stricter. */
  settle(schemas: Schemas, roots: readonly Schema[]): void {
    const { rule, reference } = this.#lost;
    if (rule.size + reference.size === 0) return;
    const objects = closure([...schemas.values(), ...roots], subschemas);
    const target = ({ $ref }: SchemaObject): Schema[] =>
      $ref === undefined ? [] : [schemas.get($ref) ?? true];
    // Whoever lacks a referenced schema no longer knows which of its value's fields and items are described.
    const blind = spread(reference, objects, (schema) => inPlace(schema, schemas));
    const wider = spread([...rule, ...reference], objects, (schema) => [
      ...subschemas(schema),
      ...target(schema),
    ]);

    // Judging branches recurses through references, which the reader is about to refuse if they run away.
    const expansionErrors = expansionChecker(schemas);

    for (const schema of objects as OpenSchema[]) {
      const isWider = (part: Schema | undefined): boolean => typeof part === "object" && wider.has(part);
      if (
        schema.oneOf?.some(isWider) &&
        expansionErrors(schema).length === 0 &&
        !areApart(schema, schema.oneOf, schemas)
      ) {
        relaxUnion(schema);
        this.change(schema, "`oneOf` became `anyOf`", help);
      }
      if (isWider(schema.not)) this.#remove(schema, "not");
      if (isWider(schema.contains)) this.#remove(schema, "maxContains");
      if (isWider(schema.if))
        this.#remove(schema, "if", "then", "else", "unevaluatedProperties", "unevaluatedItems");
      if (blind.has(schema)) this.#remove(schema, "unevaluatedProperties", "unevaluatedItems");
    }
  }

  #remove(schema: OpenSchema, ...keywords: (keyof SchemaObject)[]): void {
    for (const keyword of keywords.filter((each) => each in schema)) {
      Reflect.deleteProperty(schema, keyword);
      this.origins.get(schema)?.get(keyword).lose(`\`${keyword}\` of a schema`, help);
    }
  }
}

/** Lets a value match several branches of a schema's `oneOf`. */
export function relaxUnion(schema: OpenSchema): void {
  if (!schema.oneOf) return;
  if (schema.anyOf) schema.allOf = [...(schema.allOf ?? []), { anyOf: schema.oneOf }];
  else schema.anyOf = schema.oneOf;
  delete schema.oneOf;
}

/** Whether types and tags alone keep a value from matching two branches. */
function areApart(union: SchemaObject, branches: readonly Schema[], schemas: Schemas): boolean {
  const toldByTag = tagOf(union, branches, schemas) ? typeBits.object : 0;
  let seen = 0;
  return branches.every((branch) => {
    const kinds = jsonTypesOf(branch, schemas) & ~toldByTag;
    const isNew = (seen & kinds) === 0;
    seen |= kinds;
    return isNew;
  });
}

/** Some schemas, and all that lead to one of them through `parts`. */
function spread(
  start: Iterable<Schema>,
  objects: readonly SchemaObject[],
  parts: (schema: SchemaObject) => readonly Schema[],
): Set<Schema> {
  const users = new Map<Schema, SchemaObject[]>();
  for (const schema of objects) {
    for (const part of parts(schema)) {
      if (!users.get(part)?.push(schema)) users.set(part, [schema]);
    }
  }
  const reached = new Set(start);
  for (const schema of reached) for (const user of users.get(schema) ?? []) reached.add(user);
  return reached;
}
