import type { Schema } from "../../../model/model.js";
import { exampleAt, type Payload } from "../payload.js";
import type { SchemaConverter } from "../schema/converter.js";
import type { References } from "../source/references.js";
import type { SourceNode } from "../source/source-node.js";

/** What is needed to read any part of an OpenAPI document. */
export interface Reading {
  readonly references: References;
  readonly converter: SchemaConverter;
  readonly isSwagger: boolean;
}

/** Media types, from the closest to JSON to the furthest. A JSON Patch is a list of edits, not the value itself. */
const preferred = [
  /^application\/json\s*(?:;|$)/i,
  /(?<!json-patch)[/+]json\s*(?:;|$)/i,
  /^(?:\*|application)\/\*/,
  /json/i,
  /form/i,
  /^text\//i,
];

/** Of the entries of a map by media type, the one that is closest to JSON. */
export function closestToJson(offered: readonly SourceNode[]): SourceNode | undefined {
  return preferred.map((type) => offered.find(({ key }) => type.test(key))).find(Boolean) ?? offered[0];
}

/** What a `content` map holds, by the one media type that is closest to JSON. */
export function payloadOf(content: SourceNode, reading: Reading): Payload | undefined {
  // What a lost reference held is unknown, which is not the same as nothing.
  if (content.resolved.isReference) return unknownPayload();
  const offered = content.members();
  const media = closestToJson(offered);
  if (!media) return undefined;
  const schemaText = (each: SourceNode): string => JSON.stringify(each.field("schema").value ?? null);
  for (const other of offered.filter((each) => each !== media)) {
    const help = "Hooks carry JSON, so only the type closest to it was imported.";
    if (!other.field("schema").present || schemaText(other) === schemaText(media))
      other.drop(`the alternative media type ${other.key}`, help);
    else other.lose("an alternative media type that has a schema of its own", help);
  }
  media.dropOthers(["schema", "itemSchema", "example", "examples"], "a media type");
  return { schema: schemaOf(media, reading), example: exampleOf(media) };
}

/** The payload of something that could not be read. */
export function unknownPayload(): Payload {
  return { schema: {}, example: undefined };
}

function schemaOf(media: SourceNode, { converter }: Reading): Schema {
  const [whole, item] = [media.field("schema"), media.field("itemSchema")];
  if (item.present) {
    item.findings.change("A stream of items became one list", "A hook takes and gives whole values.", item);
    const list: Schema = { type: "array", items: converter.convert(item) };
    return whole.present ? { ...list, allOf: [converter.convert(whole)] } : list;
  }
  if (whole.present) return converter.convert(whole);
  const { key: type } = media;
  if (/[/+]json\b|^\*\/\*|form-/i.test(type) || media.resolved.isReference) return {};
  const isText = /^text\/|[/+](?:xml|yaml)\b/i.test(type);
  return { type: "string", ...(!isText && { contentEncoding: "base64" }), contentMediaType: type };
}

/** The first example of a media type or a parameter. */
export function exampleOf(owner: SourceNode): Payload["example"] {
  const listed = owner.field("examples").members();
  const single = owner.field("example");
  for (const further of listed.slice(single.present ? 0 : 1)) {
    further.drop(
      "a further example",
      "The first example of each value was imported. Add others under the hook's `examples`.",
    );
  }
  if (single.present) return exampleAt(single);
  const [first] = listed;
  first?.dropOthers(["value", "dataValue", "summary", "description"], "an example");
  return exampleAt(first?.field("dataValue")) ?? exampleAt(first?.field("value"));
}
