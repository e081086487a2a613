import { allBits, typeBits } from "../../../../runtime/validation/json-types.js";
import type { Schema, SchemaObject } from "../../../model/model.js";
import {
  conjunction,
  conjuncts,
  inPlace,
  type NamedSchemas,
  remembered,
  resolve,
  unions,
} from "../../../model/schema/in-place.js";
import { jsonTypeOf, type JsonTypes, jsonTypesOf } from "../../../model/schema/json-types.js";
import { listedValues } from "../../../model/schema/keywords.js";
import { arrayType } from "./array-type.js";
import { objectType } from "./object-type.js";
import type { Scope } from "./scope.js";
import { anyObject, intersection, literalType, type Type, union, unknownType } from "./type-text.js";

/** The compiler multiplies out an intersection of unions, and gives up at 100,000 members. */
const widthLimit = 5_000;

/** What lies deeper than this inside one schema is `unknown`, or Prettier would run out of stack. */
const depthLimit = 64;

const composite = typeBits.object | typeBits.array;
const scalars = ["string", "number", "boolean", "null"] as const;
const bareTypes = new Set([...scalars, "unknown[]", anyObject]);

/** What the schemas that enclose one, on the same value, say of it. */
interface Setting {
  readonly kinds: JsonTypes;
  readonly around: readonly SchemaObject[];
  readonly depth: number;
}

/**
 * The TypeScript type of a schema. It holds every valid value: where it cannot say what the schema says, it is wider.
 * `nameOf` gives the type name of a named schema.
 */
export function schemaType(root: Schema, schemas: NamedSchemas, nameOf: (name: string) => string): Type {
  function typeWithin(schema: Schema, outer: Setting): Type {
    const kinds = outer.kinds & jsonTypesOf(schema, schemas);
    if (kinds === 0) return [];
    if (typeof schema === "boolean" || outer.depth > depthLimit) return unknownType;
    const values = listedValues(schema);
    if (values) return union([values.filter((value) => jsonTypeOf(value) & kinds).map(literalType)]);

    // Most schemas are plain scalars, which need none of what follows.
    if (!(kinds & composite) && inPlace(schema, schemas).length === 0) return scalarTypes(kinds);

    const depth = outer.depth + 1;
    const around = [...outer.around, ...conjunction(schema, schemas)];
    const own = ownType(schema, kinds, {
      schemas,
      typeOf: (part) => typeWithin(part, { kinds: allBits, around: [], depth }),
      around: around.filter((other) => other !== schema),
    });
    const inner = (part: Schema): Type => typeWithin(part, { kinds, around, depth });
    const fits = budget(own.length + 1);

    const target = schema.$ref === undefined ? undefined : resolve(schema.$ref, schemas);
    const named =
      target !== undefined && fits(widthOf(target, schemas)) ? [[nameOf(schema.$ref as string)]] : [];
    const members = (schema.allOf ?? []).filter((part) => fits(widthOf(part, schemas))).map(inner);
    const choices = unions(schema)
      .filter((branches) => fits(totalWidth(branches, schemas)))
      .map((branches) => union(branches.map(inner)));

    // A type that only names the kinds, such as `string`, is left out once another part is limited to them.
    const telling = [...members, ...choices].filter((type) => !isBare(type));
    const isLimited =
      telling.length > 0 || (named.length > 0 && jsonTypesOf(target ?? true, schemas) === kinds);
    return intersection([
      ...named,
      ...members.filter((type) => !isBare(type)),
      ...(isBare(own) && isLimited ? [] : [own]),
      ...choices.filter((type) => !isBare(type)),
    ]);
  }

  return typeWithin(root, { kinds: allBits, around: [], depth: 0 });
}

/** The type that a schema's own keywords give to the kinds of value that it may have. */
function ownType(schema: SchemaObject, kinds: JsonTypes, scope: Scope): Type {
  const members: string[] = [];
  if (kinds & typeBits.object) members.push(objectType(schema, scope, kinds === allBits));
  if (kinds & typeBits.array) members.push(arrayType(schema, scope));
  members.push(...scalarTypes(kinds));
  return members.length === bareTypes.size && isBare(members) ? unknownType : members;
}

function scalarTypes(kinds: JsonTypes): Type {
  return scalars.filter((name) => kinds & typeBits[name]);
}

function isBare(type: Type): boolean {
  return type.length > 0 && type.every((member) => member === "unknown" || bareTypes.has(member));
}

/** Says whether one more union fits into an intersection. The first always does; leaving one out only widens. */
function budget(start: number): (width: number) => boolean {
  let product = start;
  let isFirst = true;
  return (width) => {
    if (!isFirst && width > 1 && product * width > widthLimit) return false;
    isFirst &&= width <= 1;
    product *= width;
    return true;
  };
}

/** The most members that a schema's type has, once its intersections are multiplied out. */
function widthOf(schema: Schema, schemas: NamedSchemas): number {
  return typeof schema === "boolean" ? 1 : objectWidth(schema, schemas);
}

const objectWidth = remembered((schema, schemas): number => {
  const listed = listedValues(schema);
  if (listed) return listed.length;
  const widths = [
    ...conjuncts(schema, schemas).map((part) => widthOf(part, schemas)),
    ...unions(schema).map((branches) => totalWidth(branches, schemas)),
  ];
  const kinds = jsonTypesOf(schema, schemas).toString(2).replaceAll("0", "").length;
  return widths.reduce((product, width) => product * width, kinds);
});

function totalWidth(branches: readonly Schema[], schemas: NamedSchemas): number {
  return branches.reduce((sum, branch) => sum + widthOf(branch, schemas), 0);
}
