import type { Model, Schema, SchemaObject } from "../../model/model.js";
import { conjunction } from "../../model/schema/in-place.js";
import { isLeaf } from "../../model/schema/keywords.js";
import { schemasByName } from "../../model/schema/references.js";
import { oncePerModel } from "../dependencies.js";
import { constraintsOf } from "./constraints.js";
import { type TypeLabel, typeLabel } from "./type-label.js";

/** What is said of any value. */
export interface Summary {
  readonly type: TypeLabel;
  readonly description: string;
  /** Its constraints, a sentence each. */
  readonly notes: readonly string[];
}

const madeFor = oncePerModel(() => new Map<Schema | string, Summary>());

/** Sums up a schema. A named schema's fields appear in many tables, and simple fields repeat, so each is done once. */
export function summaryOf(schema: Schema, model: Model): Summary {
  const summaries = madeFor(model);
  let summary = summaries.get(schema);
  if (summary) return summary;
  const key = typeof schema === "object" && isLeaf(schema) ? JSON.stringify(schema) : schema;
  summary = summaries.get(key) ?? summarise(schema, model);
  summaries.set(key, summary).set(schema, summary);
  return summary;
}

function summarise(schema: Schema, model: Model): Summary {
  const parts = conjunction(schema, schemasByName(model));
  const written = inlineParts(schema);
  const notes: string[] = [];
  let description: string | undefined;
  let title: string | undefined;
  for (const part of parts) {
    description ||= part.description;
    title ||= part.title;
    for (const note of constraintsOf(part, !written.includes(part)))
      if (!notes.includes(note)) notes.push(note);
  }
  return { type: typeLabel(schema, model), description: description || title || "", notes };
}

/** A schema and its `allOf`, without what is behind a name. */
export function inlineParts(schema: Schema): SchemaObject[] {
  if (typeof schema === "boolean") return [];
  return schema.allOf ? [schema, ...schema.allOf.flatMap(inlineParts)] : [schema];
}
