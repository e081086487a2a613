import type { Model, Schema, SchemaObject } from "../../model/model.js";
import { listedValues, propertyOf } from "../../model/schema/in-place.js";
import { conjunctionIn, isLeaf } from "../../model/schema/schema-forms.js";
import { constraintsOf } from "./constraints.js";
import { code } from "./prose.js";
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
export interface Shape extends Summary {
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
export function shapeOf(root: Schema, model: Model, hops: number): Shape {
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
    const parts = conjunctionIn(schema, model);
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
    const required = new Set<string>();
    for (const part of parts) for (const key of part.required ?? []) required.add(key);
    for (const [key, schema] of propertiesOf(parts, required, unopened)) {
      addRow(
        schema,
        below(/^[\p{L}\p{N}_$@-]+$/u.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`),
        required.has(key),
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

  const parts = conjunctionIn(root, model);
  for (const part of parts) opened.add(part);
  addContents(parts, { path: "", depth: 0, hops });
  return { ...summaryOf(root, model), fields };
}

/** The fields of some schemas that all apply, a base's before those that extend it. */
function propertiesOf(
  parts: readonly SchemaObject[],
  required: ReadonlySet<string>,
  unopened: readonly SchemaObject[],
): (readonly [string, Schema])[] {
  const properties = new Map<string, Schema[]>();
  const extending = ({ $ref, allOf }: SchemaObject): boolean => $ref !== undefined || allOf !== undefined;
  for (const part of [...parts.filter((each) => !extending(each)), ...parts.filter(extending).reverse()]) {
    for (const [key, schema] of Object.entries(part.properties ?? {})) {
      properties.set(key, [schema, ...(properties.get(key) ?? [])]);
    }
  }
  for (const key of required) {
    if (!properties.has(key))
      properties.set(
        key,
        unopened.flatMap((part) => propertyOf(part, key) ?? []),
      );
  }
  return [...properties].map(([key, all]) => [key, all.length > 1 ? { allOf: all } : (all[0] ?? true)]);
}

/** Heads each branch by the constant that tells it from the others, or else by its number. */
function variantHeadings(branches: readonly Schema[], model: Model): string[] {
  const constants = branches.map((branch) => {
    const properties = conjunctionIn(branch, model).flatMap((part) => Object.entries(part.properties ?? {}));
    return new Map(
      properties.flatMap(([key, schema]) => {
        if (typeof schema === "boolean") return [];
        const values = listedValues(schema);
        return values?.length === 1 ? [[key, JSON.stringify(values[0])] as const] : [];
      }),
    );
  });
  const tag = [...(constants[0]?.keys() ?? [])].find((key) => {
    const values = new Set(constants.map((each) => each.get(key)));
    return values.size === branches.length && !values.has(undefined);
  });
  return constants.map((each, index) =>
    tag === undefined ? `Option ${index + 1}` : `When ${code(tag)} is ${code(each.get(tag) as string)}`,
  );
}
