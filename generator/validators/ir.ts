import type { SchemaObject, SchemaType } from "../model/model.js";
import type { Tag } from "../model/schema/tags.js";

/** The keywords that go from a schema into its node unchanged. */
export const plainKeywords = [
  "const",
  "enum",
  "minimum",
  "maximum",
  "exclusiveMinimum",
  "exclusiveMaximum",
  "multipleOf",
  "minLength",
  "maxLength",
  "pattern",
  "minItems",
  "maxItems",
  "uniqueItems",
  "minProperties",
  "maxProperties",
] as const;

/**
 * A schema in the intermediate representation (IR) that Ajv compiles. Titles and the like are gone, and whatever
 * needs a look at other schemas is decided, so a validator's code depends on its IR alone.
 */
export type IrNode = boolean | IrObject;

/** The keywords of a node. */
export interface IrObject extends Pick<SchemaObject, (typeof plainKeywords)[number]> {
  type?: SchemaType;
  types?: readonly SchemaType[];
  stringFormat?: string;
  numberFormat?: string;
  /** The validator to call, by the name that `Callee` gave it. */
  call?: string;
  allOf?: readonly IrNode[];
  not?: IrNode;
  unions?: readonly Union[];
  conditions?: readonly Condition[];

  fields?: readonly Field[];
  dependentFields?: readonly (readonly [given: string, needed: readonly string[]])[];
  entries?: Entries;
  elements?: Elements;
  contains?: { readonly node: IrNode; readonly min: number; readonly max?: number | undefined };

  /** How many flags the branches inside it set. */
  flags?: number;
  /** Sets a flag if its node passes, for `unevaluatedProperties` and `unevaluatedItems` to read. */
  setFlag?: { readonly flag: number; readonly node: IrNode };
  unevaluatedProperties?: Unevaluated<KeyAnnotation>;
  unevaluatedItems?: Unevaluated<IndexAnnotation>;
}

/** An `anyOf` or a `oneOf`. */
export interface Union {
  readonly branches: readonly IrNode[];
  /** `one`: exactly one must pass. `any`: the first to pass is enough. `each`: any is enough, but all are tried. */
  readonly needs: "one" | "any" | "each";
  readonly tag?: Tag | undefined;
}

/** An `if`, or one of `dependentSchemas`, whose test is that an object has a property. */
export interface Condition {
  readonly test: { readonly node: IrNode } | { readonly has: string };
  readonly met: IrNode;
  readonly unmet: IrNode;
}

/** A property that is declared, required or both. */
export interface Field {
  readonly name: string;
  readonly node: IrNode;
  readonly required: boolean;
  /** Its values may nest without limit. */
  readonly recursive: boolean;
}

/** What takes a walk over an object's keys. */
export interface Entries {
  readonly names: IrNode;
  readonly patterns: readonly (readonly [pattern: string, node: IrNode])[];
  readonly declared: readonly string[];
  readonly additional: IrNode;
}

/** `prefixItems` and `items`. */
export interface Elements {
  readonly prefix: readonly IrNode[];
  readonly rest: IrNode;
}

/** As in JSON Schema: what one schema evaluates of a value, provided that all the flags in `when` are set. */
export interface Annotation {
  readonly when: readonly number[];
  readonly all?: true;
}

/** The properties that a schema evaluates. */
export interface KeyAnnotation extends Annotation {
  readonly names?: readonly string[];
  readonly patterns?: readonly string[];
}

/** The items that a schema evaluates: the first `count`, and those that pass `matching`. */
export interface IndexAnnotation extends Annotation {
  readonly count?: number;
  readonly matching?: IrNode | undefined;
}

/** The node for the properties or items that nothing has evaluated. */
export interface Unevaluated<Each extends Annotation> {
  readonly evaluated: readonly Each[];
  readonly node: IrNode;
}
