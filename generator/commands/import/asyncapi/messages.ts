import type { Schema } from "../../../model/model.js";
import { exampleAt, type Field, joined, type Payload } from "../payload.js";
import { annotated } from "../prose.js";
import type { SchemaConverter } from "../schema/converter.js";
import { partsOf } from "../schema/fields.js";
import type { References } from "../source/references.js";
import type { SourceNode } from "../source/source-node.js";
import { firstField, type Message, withTraits } from "./operations.js";
import { foreignFormat, refuseFormat, unwrapped } from "./schema-formats.js";

/** What is needed to read a message. */
export interface Reading {
  readonly converter: SchemaConverter;
  readonly references: References;
  /** The document has version 2. */
  readonly isOld: boolean;
}

const messageKeys =
  "messageId name title summary description tags schemaFormat payload headers examples traits deprecated".split(
    " ",
  );

/** What a message carries. Without a `payload` that may be anything. */
export function payloadOf({ node }: Message, { converter, isOld }: Reading): Payload {
  const layers = withTraits(node, isOld);
  for (const layer of layers) layer.dropOthers(messageKeys, "a message");
  const foreign = layers.map(foreignFormat).find(Boolean);
  if (foreign) refuseFormat(foreign);
  const payload = node.field("payload");
  if (foreign || !payload.present) return { schema: {}, example: undefined };

  const [first, ...further] = firstField(layers, "examples")?.items() ?? [];
  for (const each of further)
    each.drop("a further example", "The first was imported. Add others under the hook's `examples`.");
  // Several operations may use a message that is defined elsewhere, so its payload gets a name.
  const isShared = (node.isReference || node.parent?.key === "messages") && !unwrapped(payload).isReference;
  return {
    schema: isShared ? converter.refer(payload) : converter.convert(payload),
    example: exampleAt(first?.field("payload")),
  };
}

/** The headers of a message and of its traits, as the schema of a hook's metadata. */
export function headersOf({ node }: Message, { converter, references, isOld }: Reading): Schema | undefined {
  const declared = new Set<string>();
  const schemas: Schema[] = [];
  for (const headers of withTraits(node, isOld).map((layer) => layer.field("headers"))) {
    if (!headers.present) continue;
    const parts = partsOf([unwrapped(headers.resolved)], references);
    const names = parts.flatMap((part) =>
      part
        .get("properties")
        .members()
        .map(({ key }) => key),
    );
    if (parts.some((part) => (part.get("type").value ?? "object") !== "object"))
      headers.lose("`headers` that are not an object", "A hook's metadata is an object.");
    else if (names.some((name) => declared.has(name)))
      headers.lose(
        "`headers` that a trait or a message partly replaces",
        "Add the others to the hook's `metadata`.",
      );
    else schemas.push(converter.convert(headers));
    for (const name of names) declared.add(name);
  }
  return schemas.length > 1 ? { allOf: schemas } : schemas[0];
}

/** A hook's input: the payload, or a field for it and one for each parameter in the channel's address. */
export function withParameters(
  payload: Payload,
  channel: SourceNode,
  { converter, isOld }: Reading,
): Payload {
  // A parameter with a `location` is a copy of something in the message.
  const parameters = channel
    .field("parameters")
    .members()
    .filter((each) => !each.field("location").present);
  if (parameters.length === 0) return payload;
  const fields = parameters.map((at): Field => {
    // In version 3 a parameter is text, and has a few keywords of a schema as its own.
    const schema = converter.convert(isOld ? at.field("schema") : at.resolved);
    if (typeof schema === "object" && !(isOld && at.field("schema").present))
      Object.assign(schema, { type: "string" });
    return {
      name: at.key,
      location: "channel",
      required: !at.field("default").present,
      at,
      schema: annotated(schema, at.field("description").text()),
      example: undefined,
    };
  });
  return joined([{ ...payload, name: "payload", location: "body", required: true, at: channel }, ...fields]);
}
