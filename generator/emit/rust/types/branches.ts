import { allBits, typeBits } from "../../../../runtime/validation/compiled/json-types.js";
import type { Json } from "../../../model/model.js";
import type { NamedSchemas } from "../../../model/schema/in-place.js";
import type { JsonTypes } from "../../../model/schema/json-types.js";
import type { UnionType } from "../../../model/schema/type-tree.js";
import { foldedUnion } from "../../../model/schema/union-fields.js";
import { flatten, hasStructure, isRustText, ofForm, type Part, structuredTypes, within } from "./parts.js";

/** Every JSON type but null, which `Option` takes care of. */
export const nonNull = allBits & ~typeBits.null;

/** One branch of a union. */
export interface Branch {
  readonly own: Part;
  /** It and all else that the value must be. */
  readonly parts: readonly Part[];
  readonly jsonTypes: JsonTypes;
  /** The values of the tag that choose it. */
  readonly tags: readonly Json[];
}

/** A union, as an enum can hold it. */
export interface Branches {
  /** The branches that are objects and are told apart by the field `key`. */
  readonly tagged: { readonly key: string; readonly branches: readonly Branch[] } | undefined;
  readonly untagged: readonly Branch[];
  /** Some values fit the union and none of these branches. */
  readonly needsOther: boolean;
}

/** The union among some flat parts that is worth an enum. The others become fields of its variants. */
export function chosenUnion(parts: readonly Part[], schemas: NamedSchemas): Part<UnionType> | undefined {
  if (ofForm(parts, "literals").length > 0) return undefined;
  const unions = ofForm(parts, "union");
  // Beside an object's own fields, a union often says only which of them are required.
  const addsStructure = (part: Part<UnionType>): boolean =>
    part.type.branches.some((branch, index) =>
      flatten([within(part, index, branch)], schemas).some(hasStructure),
    );
  return unions.find(({ type }) => type.tag()) ?? unions.find(addsStructure);
}

/** The branches of a union that a value of some JSON types can take. `around` are the flat parts that it is one of. */
export function branchesOf(
  union: Part<UnionType>,
  around: readonly Part[],
  allowed: JsonTypes,
  schemas: NamedSchemas,
): Branches {
  const rest = around.flatMap((part) => {
    if (part.type.form !== "union") return [part];
    const type = part === union ? undefined : foldedUnion(part.type, schemas);
    return type ? flatten([within(part, "fields", type)]) : [];
  });
  const found = allowed & typeBits.object ? union.type.tag() : undefined;
  const tag = found && [found.field, ...found.values.flat()].every(isRustText) ? found : undefined;
  const tagged: Branch[] = [];
  const untagged: Branch[] = [];
  let needsOther = false;
  for (const [index, type] of union.type.branches.entries()) {
    const own = within(union, index, type);
    const branch = {
      own,
      parts: [...rest, own],
      jsonTypes: type.jsonTypes & allowed,
      tags: tag?.values[index] ?? [],
    };
    if (tag && branch.jsonTypes & typeBits.object) {
      needsOther ||= branch.jsonTypes !== typeBits.object;
      if (branch.tags.length > 0) tagged.push({ ...branch, jsonTypes: typeBits.object });
      continue;
    }
    // A branch that states no `type` takes every value that it does not describe.
    if (branch.jsonTypes === nonNull) {
      const flat = flatten(branch.parts, schemas);
      const isNested = ofForm(flat, "union").length > 0;
      needsOther ||= !isNested;
      if (!isNested) branch.jsonTypes = structuredTypes(flat);
    }
    if (branch.jsonTypes !== 0) untagged.push(branch);
  }
  return {
    tagged: tag && tagged.length > 0 ? { key: tag.field, branches: tagged } : undefined,
    untagged,
    needsOther,
  };
}
