import type { SchemaObject } from "../model/model.js";
import type { Annotation, IndexAnnotation, IrObject, KeyAnnotation } from "./ir.js";

/** What the schemas applied to one value evaluate. It is kept only under an `unevaluated…` keyword. */
interface Annotations {
  readonly keys: KeyAnnotation[];
  readonly indexes: IndexAnnotation[];
  /** How many flags its branches have taken. */
  flags: number;
}

/** The annotations so far, and the flags of the branches that lead to the schema at hand. */
export interface Tracking {
  readonly found: Annotations;
  readonly when: readonly number[];
}

/** Records what a schema's own keywords evaluate. */
export function record(schema: SchemaObject, node: IrObject, { found, when }: Tracking): void {
  const names = Object.keys(schema.properties ?? {});
  const patterns = Object.keys(schema.patternProperties ?? {});
  if (schema.additionalProperties !== undefined) found.keys.push({ when, all: true });
  else if (names.length + patterns.length > 0) found.keys.push({ when, names, patterns });

  if (schema.items !== undefined) found.indexes.push({ when, all: true });
  else if (schema.prefixItems || node.contains) {
    found.indexes.push({ when, count: schema.prefixItems?.length ?? 0, matching: node.contains?.node });
  }
}

/** The annotations that one schema recorded, less the flags that lead to it: those are set only once it has passed. */
export function annotationsSince<Each extends Annotation>(
  evaluated: readonly Each[],
  start: number,
  leading: readonly number[],
): Each[] {
  return evaluated.slice(start).map((each) => ({ ...each, when: each.when.slice(leading.length) }));
}
