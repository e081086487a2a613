import { isObject } from "../../../model/json.js";
import type { SourceNode } from "../source/source-node.js";

/** AsyncAPI's own schemas, OpenAPI's and JSON Schema. */
const readable = /^application\/(?:vnd\.aai\.asyncapi|vnd\.oai\.openapi|schema\+(?:json|yaml))/i;
const formatNames = [
  [/avro/i, "Avro"],
  [/protobuf/i, "Protocol Buffers"],
  [/raml/i, "RAML"],
] as const;

/** The `schemaFormat` of a message or of a schema's wrapper, if it is not a kind of JSON Schema. */
export function foreignFormat(owner: SourceNode): SourceNode | undefined {
  const format = isObject(owner.value) ? owner.field("schemaFormat") : undefined;
  return typeof format?.value === "string" && !readable.test(format.value.trim()) ? format : undefined;
}

/** Refuses the import because of a schema in a foreign format. */
export function refuseFormat(format: SourceNode): void {
  const type = format.text() ?? "";
  const name = formatNames.find(([sign]) => sign.test(type))?.[1] ?? type;
  format.findings.refuse(
    `This schema is in ${name}, and only JSON Schema can be imported.`,
    "Convert it to JSON Schema, or leave its operation out with --exclude.",
    format.place(),
  );
}

/** The schema inside version 3's `{ schemaFormat, schema }`, or else the node itself. */
export function unwrapped(node: SourceNode): SourceNode {
  const format = node.get("schemaFormat");
  if (typeof format.value !== "string" || node.get("schema").value === undefined) return node;
  if (!foreignFormat(node)) return node.get("schema");
  refuseFormat(format);
  // A position without a value converts to any value, and the foreign schema stays unread.
  return format.get("schema");
}
