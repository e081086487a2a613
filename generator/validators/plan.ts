import type { SchemaObject, SchemaType } from "../model/model.js";
import type { Tag } from "../model/schema/tags.js";

/** The keywords that go from a schema into its plan unchanged. */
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
 * A schema as Ajv is given it. Annotations are gone, and all that takes a look at other schemas is decided, so a
 * validator's code depends on its plan alone.
 */
export type Plan = boolean | PlanObject;

/** The keywords of a plan. */
export interface PlanObject extends Pick<SchemaObject, (typeof plainKeywords)[number]> {
  type?: SchemaType;
  types?: readonly SchemaType[];
  stringFormat?: string;
  numberFormat?: string;
  /** The validator to call, by the name that the planner's `Callee` gave it. */
  call?: string;
  allOf?: readonly Plan[];
  not?: Plan;
  unions?: readonly Union[];
  conditions?: readonly Condition[];

  fields?: readonly Field[];
  dependentFields?: readonly (readonly [given: string, needed: readonly string[]])[];
  entries?: Entries;
  elements?: Elements;
  counted?: { readonly plan: Plan; readonly min: number; readonly max?: number | undefined };

  /** How many flags the witnesses inside it raise. */
  flags?: number;
  /** Raises a flag if its plan passes, for `unevaluatedProperties` and `unevaluatedItems` to read. */
  witness?: { readonly flag: number; readonly plan: Plan };
  otherEntries?: Leftovers<KeyCover>;
  otherElements?: Leftovers<IndexCover>;
}

/** An `anyOf` or a `oneOf`. */
export interface Union {
  readonly branches: readonly Plan[];
  /** `one`: exactly one must pass. `any`: the first to pass is enough. `each`: any is enough, but all are tried. */
  readonly needs: "one" | "any" | "each";
  readonly tag?: Tag | undefined;
}

/** An `if`, or one of `dependentSchemas`, whose test is that an object has a property. */
export interface Condition {
  readonly test: { readonly plan: Plan } | { readonly has: string };
  readonly met: Plan;
  readonly unmet: Plan;
}

/** A property that is declared, required or both. */
export interface Field {
  readonly name: string;
  readonly plan: Plan;
  readonly required: boolean;
  /** Its values may nest without limit. */
  readonly recursive: boolean;
}

/** What takes a walk over an object's keys. */
export interface Entries {
  readonly names: Plan;
  readonly patterns: readonly (readonly [pattern: string, plan: Plan])[];
  readonly declared: readonly string[];
  readonly additional: Plan;
}

/** `prefixItems` and `items`. */
export interface Elements {
  readonly prefix: readonly Plan[];
  readonly rest: Plan;
}

/** What one schema evaluates of a value, provided that all the flags in `when` are raised. */
export interface Cover {
  readonly when: readonly number[];
  readonly all?: true;
}

/** The properties that a schema evaluates. */
export interface KeyCover extends Cover {
  readonly names?: readonly string[];
  readonly patterns?: readonly string[];
}

/** The items that a schema evaluates: the first `count`, and those that pass `matching`. */
export interface IndexCover extends Cover {
  readonly count?: number;
  readonly matching?: Plan | undefined;
}

/** The plan for whatever no cover has evaluated. */
export interface Leftovers<C extends Cover> {
  readonly covers: readonly C[];
  readonly plan: Plan;
}
