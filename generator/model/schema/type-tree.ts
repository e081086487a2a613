import type { Json, Schema, SchemaType } from "../model.js";
import type { JsonTypes } from "./json-types.js";
import type { Tag } from "./tags.js";

/**
 * A schema as a type, in no language. An emitter prints it in its own. It holds every valid value: `not`, conditions
 * and bounds are left out, which only widens it. Nothing that the schema states is simplified away, so that the docs
 * can say what was written; a printer of code leaves out each node whose `jsonTypes` is 0.
 */
export type Type =
  AnyType | NeverType | NamedType | LiteralsType | BasicType | MixedType | UnionType | IntersectionType;

/** The values of one JSON type. */
export type BasicType = ScalarType | ArrayType | ObjectType;

interface TypeNode {
  /** Where it came from, for its description and its constraints. */
  readonly schema: Schema;
  /** The JSON types that a value may have here, given all else that applies to it. It is nullable if `null` is one. */
  readonly jsonTypes: JsonTypes;
}

interface BasicNode extends TypeNode {
  /** The schema names this JSON type, or implies it as `properties` does. Otherwise it only does not rule it out. */
  readonly isStated: boolean;
}

/** Any value. Its schema may have a `tsType`. */
export interface AnyType extends TypeNode {
  readonly form: "any";
}

/** No value: the schema `false`. */
export interface NeverType extends TypeNode {
  readonly form: "never";
}

/** A named schema. The tree ends here, so it is finite; `recursiveNames` says which names lead to a cycle. */
export interface NamedType extends TypeNode {
  readonly form: "named";
  readonly name: string;
}

/** The values of a `const` or an `enum`. */
export interface LiteralsType extends TypeNode {
  readonly form: "literals";
  readonly values: readonly Json[];
  /** The type without the list, such as a string. */
  readonly base: Type;
}

/** `null`, a boolean, a number or a string. */
export interface ScalarType extends BasicNode {
  readonly form: "scalar";
  readonly name: Exclude<SchemaType, "array" | "object">;
}

/** A list or, with a `prefix`, a tuple. */
export interface ArrayType extends BasicNode {
  readonly form: "array";
  readonly prefix: readonly Type[];
  /** The items after the prefix. */
  readonly rest: Type;
  readonly minItems: number;
  readonly maxItems: number;
}

/** An object with fields, a map, or both. */
export interface ObjectType extends BasicNode {
  readonly form: "object";
  /** Worked out on demand, since a label needs none of them. */
  fields(): readonly FieldType[];
  /** The values of the fields whose names match a pattern. */
  readonly patterned: readonly Type[];
  /**
   * The values of all other fields; `never` for a closed object. Absent: the schema is silent on them, so a value may
   * carry any, and code that passes it on must keep them.
   */
  readonly undeclared: Type | undefined;
}

/** One field of an object. Whether it may be absent is `required`; whether it may be null is its type's to say. */
export interface FieldType {
  readonly name: string;
  readonly required: boolean;
  /** Absent: the schema only mentions it, as in `required`, and its values are those of an undeclared field. */
  readonly type: Type | undefined;
  /** For a required field, its type in another schema of the same object, such as the one that this extends. */
  readonly inherited: Type | undefined;
}

/** A value of one of several JSON types: `type` lists them, or is left out. Stated ones come first, as written. */
export interface MixedType extends TypeNode {
  readonly form: "mixed";
  readonly members: readonly BasicType[];
}

/** An `anyOf` or a `oneOf`. */
export interface UnionType extends TypeNode {
  readonly form: "union";
  readonly keyword: "anyOf" | "oneOf";
  readonly branches: readonly Type[];
  /** The field whose value chooses among the branches that are objects, if one does. */
  tag(): Tag | undefined;
}

/** A value that has all of several types. */
export interface IntersectionType extends TypeNode {
  readonly form: "intersection";
  /** Its `$ref`. */
  readonly named: NamedType | undefined;
  /** Its `allOf`. */
  readonly parts: readonly Type[];
  /** What its other keywords say, if it has any. */
  readonly own: BasicType | MixedType | undefined;
  readonly unions: readonly UnionType[];
}
