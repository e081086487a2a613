import type { Schema, SchemaObject } from "../../../model/model.js";
import { item, prefixLength } from "../../../model/schema/shapes/members.js";
import { rangeOf } from "../../../model/schema/shapes/ranges.js";
import type { Shape } from "../../../model/schema/shapes/shapes.js";
import { below, type Comparison, type Mismatch, mismatch } from "./mismatch.js";

/** Why an array may not fit a schema's own keywords. `evaluating` are the schemas that it is known to fit in place. */
export function arrayMismatches(
  shape: Shape,
  schema: SchemaObject,
  evaluating: () => readonly SchemaObject[],
  comparison: Comparison,
): Mismatch[] {
  const { prefixItems = [], items, unevaluatedItems, uniqueItems, contains } = schema;
  const { low, high } = rangeOf(shape, comparison.sender);
  const itemMismatches = (from: number, schemaAt: (index: number) => Schema): Mismatch[] => {
    const alike = Math.max(prefixLength(shape), prefixItems.length, from);
    const mismatches: Mismatch[] = [];
    for (let index = from; index <= alike && index < high.at; index++) {
      mismatches.push(
        ...below(
          index === alike ? "[]" : `[${index}]`,
          comparison.mismatches(item(shape, index), schemaAt(index)),
        ),
      );
    }
    return mismatches;
  };

  const mismatches = itemMismatches(0, (index) => prefixItems[index] ?? items ?? true);
  if (uniqueItems && high.at > 1 && !shape.parts.some((part) => part.uniqueItems)) {
    mismatches.push(mismatch("constraint", { demanded: "uniqueItems" }));
  }

  if (contains !== undefined) {
    const { minContains = 1, maxContains = Infinity } = schema;
    const promises = shape.parts.filter(
      (part) => part.contains !== undefined && comparison.same(part.contains, contains),
    );
    const counted = itemMismatches(0, () => contains).length === 0 ? low.at : 0;
    const least = Math.max(counted, ...promises.map((part) => part.minContains ?? 1));
    const most = Math.min(high.at, ...promises.map((part) => part.maxContains ?? Infinity));
    if (least < minContains || most > maxContains) {
      mismatches.push(
        mismatch("constraint", {
          demanded: "a contains rule",
          doubtful: shape.parts.some((part) => part.contains !== undefined),
        }),
      );
    }
  }

  if (unevaluatedItems !== undefined) {
    const known = evaluating();
    if (
      !known.some(
        (each) => each.items !== undefined || (each !== schema && each.unevaluatedItems !== undefined),
      )
    ) {
      mismatches.push(
        ...itemMismatches(
          Math.max(0, ...known.map((each) => each.prefixItems?.length ?? 0)),
          () => unevaluatedItems,
        ),
      );
    }
  }
  return mismatches;
}
