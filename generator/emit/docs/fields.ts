import type { Model, Schema, SchemaObject } from "../../catalog/model.js";
import { listedValues } from "../../schema/in-place.js";
import { conjuncts } from "../schema-forms.js";
import { constraintsOf } from "./constraints.js";
import { code } from "./prose.js";
import { type TypeLabel, typeLabel } from "./type-label.js";

/** What is said of any value. */
interface Summary {
  readonly type: TypeLabel;
  readonly description: string;
  /** Its constraints, a sentence each. */
  readonly notes: readonly string[];
}

/** One row of a field table: a field, or the start of one branch of a union. */
export interface Field extends Summary {
  /** Such as `post.tags[]`. */
  readonly path: string;
  /** How many rows it is nested in. */
  readonly depth: number;
  readonly required?: boolean;
  /** The branch's heading. The deeper rows that follow belong to it. */
  readonly variant?: string;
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
const comfortableRows = 40;

/** Describes a schema, opening the named schemas of its fields up to `hops` deep. */
export function shapeOf(root: Schema, model: Model, hops: number): Shape {
  const fields: Field[] = [];
  const opened = new Set<SchemaObject>();

  const summarise = (schema: Schema): Summary => {
    const parts = conjuncts(schema, model);
    const written = inlineParts(schema);
    return {
      type: typeLabel(schema, model),
      description:
        parts.find((part) => part.description)?.description ?? parts.find((part) => part.title)?.title ?? "",
      notes: [...new Set(parts.flatMap((part) => constraintsOf(part, !written.includes(part))))],
    };
  };

  const addRow = (schema: Schema, at: Position, more: Pick<Field, "required" | "variant">): void => {
    fields.push({ path: at.path, depth: at.depth, ...more, ...summarise(schema) });
    addNested(schema, { ...at, depth: at.depth + 1 });
  };

  const addNested = (schema: Schema, at: Position): void => {
    const written = inlineParts(schema);
    const parts = conjuncts(schema, model);
    const named = parts.filter((part) => !written.includes(part));
    const size = named.reduce((sum, part) => sum + Object.keys(part.properties ?? {}).length, 0);
    const opens =
      at.hops > 0 && fields.length + size <= comfortableRows && !named.some((part) => opened.has(part));
    if (named.length === 0 || !opens) return addContents(written, at);
    for (const part of named) opened.add(part);
    addContents(parts, { ...at, hops: at.hops - 1 });
  };

  const addContents = (parts: readonly SchemaObject[], at: Position): void => {
    const below = (step: string): Position => ({
      ...at,
      path: at.path === "" ? step.replace(/^\./, "") : at.path + step,
    });
    const required = new Set(parts.flatMap((part) => part.required ?? []));
    for (const [key, schema] of propertiesOf(parts, required)) {
      addRow(schema, below(/^[\p{L}\p{N}_$@-]+$/u.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`), {
        required: required.has(key),
      });
    }
    for (const part of parts) {
      const { patternProperties = {}, additionalProperties, prefixItems = [], minItems = 0, items } = part;
      for (const [pattern, schema] of Object.entries(patternProperties))
        addRow(schema, below(`[/${pattern}/]`), {});
      if (typeof additionalProperties === "object") addRow(additionalProperties, below(".*"), {});
      prefixItems.forEach((schema, index) =>
        addRow(schema, below(`[${index}]`), { required: index < minItems }),
      );
      if (typeof items === "object" && hasMoreToSay(items)) addRow(items, below("[]"), {});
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
    branches.forEach((branch, index) => addRow(branch, at, { variant: headings[index] as string }));
    // The type already says all there is to say of `string | number`.
    const addsNothing = fields
      .slice(start)
      .every((row) => row.variant && !row.description && row.notes.length === 0);
    if (addsNothing) fields.length = start;
  };

  const parts = conjuncts(root, model);
  for (const part of parts) opened.add(part);
  addContents(parts, { path: "", depth: 0, hops });
  return { ...summarise(root), fields };
}

/** The fields of some schemas that all apply, a base's before those that extend it. */
function propertiesOf(parts: readonly SchemaObject[], required: ReadonlySet<string>): Map<string, Schema> {
  const properties = new Map<string, Schema>();
  const extending = ({ $ref, allOf }: SchemaObject): boolean => $ref !== undefined || allOf !== undefined;
  for (const part of [...parts.filter((each) => !extending(each)), ...parts.filter(extending).reverse()]) {
    for (const [key, schema] of Object.entries(part.properties ?? {})) {
      const base = properties.get(key);
      properties.set(key, base === undefined ? schema : { allOf: [schema, base] });
    }
  }
  for (const key of required) if (!properties.has(key)) properties.set(key, true);
  return properties;
}

/** A schema and its `allOf`, without what is behind a name. */
function inlineParts(schema: Schema): SchemaObject[] {
  return typeof schema === "boolean" ? [] : [schema, ...(schema.allOf ?? []).flatMap(inlineParts)];
}

/** Heads each branch by the constant that tells it from the others, or else by its number. */
function variantHeadings(branches: readonly Schema[], model: Model): string[] {
  const constants = branches.map((branch) => {
    const properties = conjuncts(branch, model).flatMap((part) => Object.entries(part.properties ?? {}));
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
