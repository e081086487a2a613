import { canonicalJson } from "../../../model/json.js";
import type { Schema } from "../../../model/model.js";
import type { SchemaContext } from "../../../model/schema/shapes/context.js";
import type { Shape, ValueSet } from "../../../model/schema/shapes/shapes.js";
import { tagsOf } from "../../../model/schema/tags.js";

/** One way in which a value that is sent may be refused by the schema that receives it. */
export interface Mismatch {
  readonly aspect:
    "type" | "value" | "list" | "variant" | "bound" | "constraint" | "required" | "refused" | "intricate";
  /** From the schemas being compared to the value, such as `.tags[]`. */
  readonly path: string;
  /** What the sender allows there, in words. */
  readonly sent?: string | undefined;
  /** What the receiver demands there, in words. */
  readonly demanded?: string | undefined;
  /** There may be no such value: it only could not be ruled out. */
  readonly doubtful?: boolean | undefined;
  /** The mismatch as it was found, before any path was put in front. */
  readonly origin?: Mismatch;
}

/** The comparison of one version's values with another's schemas. */
export interface Comparison {
  readonly sender: SchemaContext;
  readonly receiver: SchemaContext;
  same(sent: Schema, receiving: Schema): boolean;
  /** Why not all that is sent fits a schema; empty if it is proved to. */
  mismatches(sent: ValueSet, schema: Schema): readonly Mismatch[];
  /** The same for one shape. */
  shapeMismatches(shape: Shape, schema: Schema): readonly Mismatch[];
}

export function mismatch(aspect: Mismatch["aspect"], more: Omit<Mismatch, "aspect" | "path"> = {}): Mismatch {
  return { aspect, path: "", ...more };
}

export function below(step: string, mismatches: readonly Mismatch[]): Mismatch[] {
  return mismatches.map((each) => ({ ...each, path: step + each.path, origin: each.origin ?? each }));
}

export function doubted(mismatches: readonly Mismatch[]): Mismatch[] {
  return mismatches.map((each) => ({ ...each, doubtful: true }));
}

/** The step to a field, as JavaScript writes it. */
export function fieldStep(name: string): string {
  return /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;
}

/** What marks a union's variant, such as `kind: "link"`. */
export function variantTag(shape: Shape, context: SchemaContext): string | undefined {
  const tag = tagsOf(shape.parts, context.schemas).find(([, values]) => values.length === 1);
  return tag && `${tag[0]}: ${canonicalJson(tag[1][0])}`;
}

/** The step into one of several variants; empty where there is nothing to tell apart. */
export function variantStep(shape: Shape, all: readonly Shape[], context: SchemaContext): string {
  const several = shape.type === "object" && all.filter(({ type }) => type === "object").length > 1;
  const tag = several ? variantTag(shape, context) : undefined;
  return tag === undefined ? "" : `(${tag})`;
}
