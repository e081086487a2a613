import type { Schema, SchemaObject } from "../../../model/model.js";
import type { References } from "../source/references.js";
import type { SourceNode } from "../source/source-node.js";

/** A converted schema, while it can still be changed. */
export type OpenSchema = { -readonly [Keyword in keyof SchemaObject]: SchemaObject[Keyword] };

/** How a converted schema falls short of its source: it lacks a rule, or a whole schema that it referred to. */
export type Loss = "rule" | "reference";

/** One schema object on its way into the catalog. */
export interface Conversion {
  readonly source: SourceNode;
  readonly result: OpenSchema;
  readonly references: References;
  /** Converts a schema inside this one. */
  convert(node: SourceNode): Schema;
  /** The catalog's name for the schema at a node. */
  nameOf(node: SourceNode): string;
  /** Records that the result accepts more than the source does. */
  lose(loss: Loss): void;
  /** Records that another schema takes the place of the result, and gives it back. */
  wrapped(schema: SchemaObject): SchemaObject;
}

/** The keywords that say nothing about which values fit. */
export const annotations: ReadonlySet<string> = new Set(
  "title description $comment default example examples deprecated readOnly writeOnly".split(" "),
);
