// Python has no intersection, so a type is first taken apart into all that a value of it must be.
import { typeBits } from "../../../../runtime/validation/compiled/json-types.js";
import type { Schema } from "../../../model/model.js";
import type { Type } from "../../../model/schema/type-tree.js";

/** Where a type stands, which names the declarations that it needs. */
export interface Place {
  readonly name: string;
  readonly owner: string;
  /** The named schema that has this name, which is therefore kept for the whole type. */
  readonly claimedBy?: Schema;
}

/** One of the types that a value has all of, and where it was written. */
export interface Part<T extends Type = Type> {
  readonly type: T;
  readonly place: Place;
}

/** A place within another. */
export function within({ name, owner }: Place, suffix: string): Place {
  return { name: name + suffix, owner };
}

/** A part without its intersections. Given `resolve`, it has no named types either. */
export function takenApart(part: Part, resolve?: (name: string) => Part): Part[] {
  const found: Part[] = [];
  const seen = new Set<string>();
  const visit = ({ type, place }: Part): void => {
    if (type.form === "intersection") {
      for (const each of [type.named, ...type.parts, type.own, ...type.unions])
        if (each) visit({ type: each, place });
    } else if (type.form !== "named" || !resolve) found.push({ type, place });
    else if (seen.size < seen.add(type.name).size) visit(resolve(type.name));
  };
  visit(part);
  return found;
}

/** Whether a Python type would say more of it than which JSON types it has. */
export function saysMore(type: Type): boolean {
  if (type.jsonTypes === 0) return false;
  switch (type.form) {
    case "any":
    case "never":
    case "scalar":
      return false;
    case "named":
    case "literals":
      return true;
    case "array":
      return type.prefix.length > 0 || type.rest.form !== "any";
    case "object":
      return (
        type.fields().some((field) => field.type) ||
        [...type.patterned, type.undeclared].some(
          (each) => each && each.jsonTypes !== 0 && each.form !== "any",
        )
      );
    case "mixed":
      return type.members.some(saysMore);
    case "union":
      return type.branches.some(saysMore);
    case "intersection":
      return [type.named, ...type.parts, type.own, ...type.unions].some((each) => each && saysMore(each));
  }
}

/** What some parts say of the values of one JSON type. */
export function partsFor<Form extends "array" | "object">(
  form: Form,
  parts: readonly Part[],
): Part<Type & { form: Form }>[] {
  return parts.flatMap(({ type, place }) =>
    (type.form === "mixed" ? type.members : [type])
      .filter(
        (each): each is Type & { form: Form } =>
          each.form === form && (each.jsonTypes & typeBits[form]) !== 0,
      )
      .map((each) => ({ type: each, place })),
  );
}

/** Whether a part requires a field of an object. */
export function requiresFields(part: Part): boolean {
  return partsFor("object", [part]).some(({ type }) => type.fields().some(({ required }) => required));
}

/** Of several types that one value has, the one that says most. Leaving the others out only widens it. */
export function narrowest<T extends Part>(parts: readonly T[]): T | undefined {
  const ranks = [
    ({ type }: Part) => type.form === "literals",
    ({ type }: Part) => type.form === "named",
    ({ type }: Part) => saysMore(type),
    ({ type }: Part) => type.form !== "any",
  ];
  return ranks.map((rank) => parts.findLast(rank)).find((part) => part) ?? parts[0];
}
