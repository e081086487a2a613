import type { Model, Schema, SchemaObject } from "../../model/model.js";
import { code } from "../../model/prose.js";
import { fieldsOf, propertyOf } from "../../model/schema/fields.js";
import { conjunction } from "../../model/schema/in-place.js";
import { allOf, isLeaf } from "../../model/schema/keywords.js";
import { schemasByName } from "../../model/schema/references.js";
import { writtenTag } from "../../model/schema/tags.js";
import { constraintsOf } from "./constraints.js";
import { inlineParts, type Summary, summaryOf } from "./summary.js";

/** One row of a field table: a field, or the start of one branch of a union. */
export interface Field extends Summary {
  /** Such as `post.tags[]`. */
  readonly path: string;
  /** How many rows it is nested in. */
  readonly depth: number;
  readonly required: boolean | undefined;
  /** The branch's heading. The deeper rows that follow belong to it. */
  readonly variant: string | undefined;
}

/** A value and its field table. */
export interface FieldTable extends Summary {
  readonly fields: readonly Field[];
}

/** Where a row is. `hops` is how many more named schemas may be opened in place; the rest are only linked. */
interface Position {
  readonly path: string;
  readonly depth: number;
  readonly hops: number;
}

/** A named schema is opened in place only if the table then still has no more rows than this. */
const comfortableRows = 32;

/** Describes a schema, opening the named schemas of its fields up to `hops` deep. */
export function fieldTable(root: Schema, model: Model, hops: number): FieldTable {
  const fields: Field[] = [];
  const opened = new Set<SchemaObject>();
  /** How many named schemas are open on trial, to be closed again if the table grows too long. */
  let trials = 0;

  const addRow = (schema: Schema, at: Position, required?: boolean, variant?: string): void => {
    const { type, description, notes } = summaryOf(schema, model);
    fields.push({ path: at.path, depth: at.depth, required, variant, type, description, notes });
    addNested(schema, { path: at.path, depth: at.depth + 1, hops: at.hops });
  };

  const addNested = (schema: Schema, at: Position): void => {
    if (typeof schema === "boolean" || (isLeaf(schema) && !schema.required)) return;
    const written = inlineParts(schema);
    const parts = conjunction(schema, schemasByName(model));
    const named = parts.filter((part) => !written.includes(part));
    const size = named.reduce((sum, part) => sum + Object.keys(part.properties ?? {}).length, 0);
    const [target] = named;
    const start = fields.length;
    if (target && at.hops > 0 && !opened.has(target) && start + size <= comfortableRows) {
      opened.add(target);
      trials++;
      addContents(parts, { ...at, hops: at.hops - 1 });
      trials--;
      if (fields.length <= comfortableRows) return;
      fields.length = start;
    }
    addContents(written, at, named);
  };

  const addContents = (
    parts: readonly SchemaObject[],
    at: Position,
    unopened: readonly SchemaObject[] = [],
  ): void => {
    const below = (step: string): Position => ({
      path: at.path === "" && step.startsWith(".") ? step.slice(1) : at.path + step,
      depth: at.depth,
      hops: at.hops,
    });
    for (const [key, schema, required] of propertiesOf(parts, unopened)) {
      addRow(
        schema,
        below(/^[\p{L}\p{N}_$@-]+$/u.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`),
        required,
      );
      if (trials > 0 && fields.length > comfortableRows) return;
    }
    for (const part of parts) {
      const { patternProperties = {}, additionalProperties, prefixItems = [], minItems = 0, items } = part;
      for (const [pattern, schema] of Object.entries(patternProperties))
        addRow(schema, below(`[/${pattern}/]`));
      if (typeof additionalProperties === "object") addRow(additionalProperties, below(".*"));
      prefixItems.forEach((schema, index) => addRow(schema, below(`[${index}]`), index < minItems));
      if (typeof items === "object" && hasMoreToSay(items)) addRow(items, below("[]"));
      else if (items !== undefined) addNested(items, below("[]"));
      for (const branches of [part.oneOf, part.anyOf]) if (branches) addBranches(branches, at);
    }
  };

  const hasMoreToSay = (schema: Schema): boolean =>
    inlineParts(schema).some((part) => part.description || constraintsOf(part, false).length > 0);

  const addBranches = (all: readonly Schema[], at: Position): void => {
    const branches = all.filter((branch) => typeof branch === "object" && branch.type !== "null");
    if (branches.length === 1 && !hasMoreToSay(branches[0] as Schema))
      return addNested(branches[0] as Schema, at);
    const headings = variantHeadings(branches, model);
    const start = fields.length;
    branches.forEach((branch, index) => addRow(branch, at, undefined, headings[index]));
    // The type already says all there is to say of `string | Customer`.
    if (fields.length === start + branches.length && !branches.some(hasMoreToSay)) fields.length = start;
  };

  const parts = conjunction(root, schemasByName(model));
  for (const part of parts) opened.add(part);
  addContents(parts, { path: "", depth: 0, hops });
  return { ...summaryOf(root, model), fields };
}

/** The fields of some schemas that all apply, a base's before those that extend it. */
function propertiesOf(
  parts: readonly SchemaObject[],
  unopened: readonly SchemaObject[],
): (readonly [name: string, schema: Schema, required: boolean])[] {
  const extending = (part: SchemaObject): boolean => part.$ref !== undefined || part.allOf !== undefined;
  const basesFirst = [...parts.filter((each) => !extending(each)), ...parts.filter(extending).reverse()];
  return [...fieldsOf(basesFirst, parts)].map(([name, { schemas, required }]) => {
    const inherited = (): Schema[] => unopened.flatMap((part) => propertyOf(part, name) ?? []);
    return [name, allOf(schemas.length > 0 ? schemas.toReversed() : inherited()), required];
  });
}

/** Heads each branch by the constant that tells it from the others, or else by its number. */
function variantHeadings(branches: readonly Schema[], model: Model): string[] {
  const tag = writtenTag(branches, schemasByName(model));
  return branches.map((_, index) =>
    tag ? `When ${code(tag.field)} is ${code(tag.constants[index]!)}` : `Option ${index + 1}`,
  );
}
