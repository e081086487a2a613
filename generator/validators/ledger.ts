import type { SchemaObject } from "../model/model.js";
import type { Cover, IndexCover, KeyCover, PlanObject } from "./plan.js";

/** What the schemas applied to one value evaluate. It is kept only under an `unevaluated…` keyword. */
interface Ledger {
  readonly keys: KeyCover[];
  readonly indexes: IndexCover[];
  /** How many flags its branches have taken. */
  flags: number;
}

/** A ledger, and the flags of the branches that lead to the schema at hand. */
export interface Tracking {
  readonly ledger: Ledger;
  readonly when: readonly number[];
}

/** Enters what a schema's own keywords evaluate. */
export function record(schema: SchemaObject, plan: PlanObject, { ledger, when }: Tracking): void {
  const names = Object.keys(schema.properties ?? {});
  const patterns = Object.keys(schema.patternProperties ?? {});
  if (schema.additionalProperties !== undefined) ledger.keys.push({ when, all: true });
  else if (names.length + patterns.length > 0) ledger.keys.push({ when, names, patterns });

  if (schema.items !== undefined) ledger.indexes.push({ when, all: true });
  else if (schema.prefixItems || plan.counted) {
    ledger.indexes.push({ when, count: schema.prefixItems?.length ?? 0, matching: plan.counted?.plan });
  }
}

/** The covers that one schema entered, less the flags that lead to it: those are raised only once it has passed. */
export function coversSince<C extends Cover>(
  covers: readonly C[],
  start: number,
  leading: readonly number[],
): C[] {
  return covers.slice(start).map((cover) => ({ ...cover, when: cover.when.slice(leading.length) }));
}
