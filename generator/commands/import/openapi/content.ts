import type { Json, Schema } from "../../../model/model.js";
import type { References } from "../references.js";
import type { SchemaConverter } from "../schema/converter.js";
import type { SourceNode } from "../source-node.js";

/** What is needed to read any part of an OpenAPI document. */
export interface Reading {
  readonly references: References;
  readonly converter: SchemaConverter;
}

/** A value that an operation takes or gives. */
export interface Payload {
  readonly schema: Schema;
  readonly example: { readonly value: Json; readonly at: SourceNode } | undefined;
}

/** Media types, from the closest to JSON to the furthest. */
const preferred = [/^application\/json\b/i, /[/+]json\b/i, /^\*\/\*/, /form/i, /^text\//i];

/** What a `content` map holds, by the one media type that is closest to JSON. */
export function payloadOf(content: SourceNode, reading: Reading): Payload | undefined {
  const offered = content.entries();
  const closest = preferred.map((type) => offered.find(({ key }) => type.test(key))).find(Boolean);
  const media = closest ?? offered[0];
  if (!media) return undefined;
  for (const other of offered.filter((each) => each !== media)) {
    other.drop(
      `the alternative media type ${other.key}`,
      "Hooks carry JSON, so only the type closest to it was imported.",
    );
  }
  media.dropOthers(["schema", "example", "examples"], "a media type");
  const schema = media.get("schema");
  return {
    schema: schema.present ? reading.converter.convert(schema) : impliedSchema(media),
    example: exampleOf(media, reading.references),
  };
}

function impliedSchema({ key: type }: SourceNode): Schema {
  if (/[/+]json\b|^\*\/\*|form-/i.test(type)) return {};
  const isText = /^text\/|[/+](?:xml|yaml)\b/i.test(type);
  return { type: "string", ...(!isText && { contentEncoding: "base64" }), contentMediaType: type };
}

/** The first example of a media type or a parameter. */
export function exampleOf(owner: SourceNode, references: References): Payload["example"] {
  const listed = owner.get("examples").entries();
  const single = owner.get("example");
  for (const further of listed.slice(single.present ? 0 : 1)) {
    further.drop(
      "a further example",
      "The first example of each value was imported. Add others under the hook's `examples`.",
    );
  }
  if (single.present) return { value: single.value as Json, at: single };
  const first = listed[0] && references.follow(listed[0]);
  first?.dropOthers(["value", "summary", "description"], "an example");
  const at = first?.get("value");
  return at?.value === undefined ? undefined : { value: at.value, at };
}

/** Puts notes on a schema in place, since the converter knows it by its identity. The schema's own give way. */
export function annotated(schema: Schema, description: string | undefined, deprecated?: boolean): Schema {
  if (schema === false) return schema;
  return Object.assign(
    schema === true ? {} : schema,
    description && { description },
    deprecated && { deprecated },
  );
}
