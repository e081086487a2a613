import { propertyKey, valueLiteral } from "../../../escapes.js";
import type { Json } from "../../../model/model.js";

/** A type, as the text of each member of a union. `never` has none. */
export type Type = readonly string[];

/** The type of every value. */
export const unknownType: Type = ["unknown"];

/** The type of an object that may hold anything. */
export const anyObject = "Record<string, unknown>";

/** The type of an object that holds nothing. */
export const emptyObject = "Record<string, never>";

/** Whether a type says nothing. */
export function isUnknown(type: Type): boolean {
  return type.includes("unknown");
}

/** The union of some types, with `null` and what stands for nothing last, as people write them. */
export function union(types: readonly Type[]): Type {
  const members = new Set(types.flat());
  if (members.has("unknown")) return unknownType;
  for (const last of ["null", "undefined", "void"]) if (members.delete(last)) members.add(last);
  return [...members];
}

/** The intersection of some types. */
export function intersection(types: readonly Type[]): Type {
  if (types.some((type) => type.length === 0)) return [];
  const telling = [
    ...new Map(types.filter((type) => !isUnknown(type)).map((type) => [print(type), type])).values(),
  ];
  return telling.length > 1 ? [telling.map(operand).join(" & ")] : (telling[0] ?? unknownType);
}

/** A type where any type may stand. */
export function print(type: Type): string {
  return type.join(" | ") || "never";
}

/** A type next to `&`, `[]` or `?`. Prettier removes the parentheses that turn out not to be needed. */
export function operand(type: Type): string {
  const text = print(type);
  return /[|&]/.test(text) ? `(${text})` : text;
}

/** The type that has one value. */
export function literalType(value: Json): string {
  if (typeof value !== "object" || value === null) return valueLiteral(value);
  if (Array.isArray(value)) return `[${value.map(literalType).join(", ")}]`;
  const members = Object.entries(value).map(([name, field]) => `${propertyKey(name)}: ${literalType(field)}`);
  return members.length === 0 ? emptyObject : `{ ${members.join("; ")} }`;
}
