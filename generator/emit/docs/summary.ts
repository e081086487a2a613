import type { Model, Schema, SchemaObject } from "../../model/model.js";
import { conjunction } from "../../model/schema/in-place.js";
import { schemasByName } from "../../model/schema/references.js";
import { constraintsOf } from "./constraints.js";
import { type TypeLabel, typeLabel } from "./type-label.js";

/** What is said of any value. */
export interface Summary {
  readonly type: TypeLabel;
  readonly description: string;
  /** Its constraints, a sentence each. */
  readonly notes: readonly string[];
}

const made = new WeakMap<Model, Map<Schema, Summary>>();

/** Sums up a schema. The fields of a named schema appear in many tables, so each is worked out once. */
export function summaryOf(schema: Schema, model: Model): Summary {
  let summaries = made.get(model);
  if (!summaries) made.set(model, (summaries = new Map()));
  let summary = summaries.get(schema);
  if (!summary) summaries.set(schema, (summary = summarise(schema, model)));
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
