import { posix } from "node:path";
import { typeBits } from "../../../../runtime/validation/compiled/json-types.js";
import { propertyKey, valueLiteral } from "../../../escapes.js";
import type { Json, Schema } from "../../../model/model.js";
import { conjuncts, type NamedSchemas, remembered, resolve, unions } from "../../../model/schema/in-place.js";
import { type JsonTypes, jsonTypesOf } from "../../../model/schema/json-types.js";
import { asObject, listedValues } from "../../../model/schema/keywords.js";
import type {
  ArrayType,
  BasicType,
  IntersectionType,
  MixedType,
  Type,
} from "../../../model/schema/type-tree.js";
import { withPaths } from "../../../model/ts-types.js";
import {
  anyObject,
  type Code,
  emptyObject,
  intersection,
  joinCode,
  type Members,
  operand,
  plain,
  reference,
  ts,
  union,
  unionCode,
  unknownType,
} from "./code.js";
import { type Print, printObject } from "./object-printer.js";

/** The compiler multiplies out an intersection of unions, and gives up at 100,000 members. */
const widthLimit = 5_000;

/** What lies deeper than this inside one schema is `unknown`, or Prettier would run out of stack. */
const depthLimit = 64;

/** The type that says only which JSON type a value has, for each of them in the order that they are written. */
const bareTypes = [
  [typeBits.object, anyObject],
  [typeBits.array, plain("unknown[]")],
  ...(["string", "number", "boolean", "null"] as const).map((name) => [typeBits[name], plain(name)] as const),
] as const;

/** A type in TypeScript. Where that cannot say what the type says, it is wider. `nameOf` names a named schema. */
export function printType(root: Type, schemas: NamedSchemas, nameOf: (name: string) => string): Members {
  function printAt(type: Type, depth: number): Members {
    if (type.jsonTypes === 0) return [];
    if (depth > depthLimit) return unknownType;
    const print = (inner: Type): Members => printAt(inner, depth + 1);
    switch (type.form) {
      case "never":
        return [];
      case "any": {
        const { tsType } = asObject(type.schema);
        return tsType === undefined ? unknownType : [printTsType(tsType)];
      }
      case "literals":
        return union([type.values.map((value) => plain(literalType(value)))]);
      case "scalar":
      case "array":
      case "object":
      case "mixed":
        return printOwn(type, type.jsonTypes, print);
      case "named":
        return printCombined({ named: type }, type.jsonTypes, print);
      case "union":
        return printCombined({ unions: [type] }, type.jsonTypes, print);
      case "intersection":
        return printCombined(type, type.jsonTypes, print);
    }
  }

  function printCombined(type: Partial<IntersectionType>, jsonTypes: JsonTypes, print: Print): Members {
    const own = printOwn(type.own, jsonTypes, print);
    const fits = budget(own.length + 1);
    const width = (types: readonly Type[]): number =>
      totalWidth(
        types.map(({ schema }) => schema),
        schemas,
      );

    const target = type.named && resolve(type.named.name, schemas);
    const named = type.named && fits(widthOf(target!, schemas)) ? [[reference(nameOf(type.named.name))]] : [];
    const parts = (type.parts ?? [])
      .filter((part) => fits(width([part])))
      .map(print)
      .filter((each) => !isBare(each));
    const choices = (type.unions ?? [])
      .filter(({ branches }) => fits(width(branches)))
      .map(({ branches }) => union(branches.map(print)))
      .filter((each) => !isBare(each));

    // A bare type, such as `string`, is left out once another part is limited to the same JSON types.
    const isLimited =
      parts.length + choices.length > 0 || (named.length > 0 && jsonTypesOf(target!, schemas) === jsonTypes);
    return intersection([...named, ...parts, ...(isBare(own) && isLimited ? [] : [own]), ...choices]);
  }

  return printAt(root, 0);
}

/** A member for each JSON type that a value may have, with what `own` says of its objects and arrays. */
function printOwn(own: BasicType | MixedType | undefined, jsonTypes: JsonTypes, print: Print): Members {
  const described = own?.form === "mixed" ? own.members : [own];
  const members = bareTypes
    .filter(([bits]) => bits & jsonTypes)
    .map(([bits, bare]) => {
      const type = described.find((each) => each?.jsonTypes === bits);
      if (type?.form === "object") return printObject(type, print);
      return type?.form === "array" ? printArray(type, print) : bare;
    });
  return members.length === bareTypes.length && isBare(members) ? unknownType : members;
}

function printArray({ prefix, rest, minItems, maxItems }: ArrayType, print: Print): Code {
  const items = maxItems > prefix.length ? print(rest) : [];
  if (prefix.length === 0 && items.length > 0) return ts`${operand(items)}[]`;
  const elements = prefix
    .slice(0, maxItems)
    .map((item, index) => (index < minItems ? unionCode(print(item)) : ts`${operand(print(item))}?`));
  if (items.length > 0) elements.push(ts`...${operand(items)}[]`);
  return ts`[${joinCode(elements, ", ")}]`;
}

/** Types are declared one folder below `catalog.json`, where the model's paths start. */
function printTsType(tsType: string): Code {
  const text = withPaths(tsType, (path) => posix.join("..", path));
  return plain(/^(?:import\([^()]*\))?[\w.]+$/.test(text) ? text : `(${text})`);
}

/** The type that has one value. */
function literalType(value: Json): string {
  if (typeof value !== "object" || value === null) return valueLiteral(value);
  if (Array.isArray(value)) return `[${value.map(literalType).join(", ")}]`;
  const members = Object.entries(value).map(([name, field]) => `${propertyKey(name)}: ${literalType(field)}`);
  return members.length === 0 ? emptyObject.text : `{ ${members.join("; ")} }`;
}

function isBare(type: Members): boolean {
  return (
    type.length > 0 &&
    type.every(({ text }) => text === "unknown" || bareTypes.some(([, bare]) => bare.text === text))
  );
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
  const types = jsonTypesOf(schema, schemas).toString(2).replaceAll("0", "").length;
  return widths.reduce((product, width) => product * width, types);
});

function totalWidth(branches: readonly Schema[], schemas: NamedSchemas): number {
  return branches.reduce((sum, branch) => sum + widthOf(branch, schemas), 0);
}
