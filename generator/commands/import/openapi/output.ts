import type { Schema } from "../../../model/model.js";
import { anyOf, type Payload } from "../payload.js";
import { annotated } from "../prose.js";
import type { SourceNode } from "../source/source-node.js";
import { payloadOf, type Reading, unknownPayload } from "./content.js";
import { swaggerResponse } from "./swagger.js";

/** A call's output: the bodies of its successful responses, with null for one that has none beside others that do. */
export function callOutput(operation: SourceNode, reading: Reading): Payload | undefined {
  const map = operation.field("responses");
  if (operation.resolved.isReference || map.resolved.isReference) return unknownPayload();
  const responses = map.members().filter(({ key }) => !key.startsWith("x-"));
  let successes = responses.filter(({ key }) => /^2(?:\d\d|xx)$/i.test(key));
  // Beside a success, `default` is by custom the error.
  if (successes.length === 0) successes = responses.filter(({ key }) => key === "default");
  for (const other of responses.filter((each) => !successes.includes(each))) {
    other.drop("a response that is not a success", "A handler reports a failure by throwing a HookError.");
  }

  const answers = successes.map((response) => ({ response, payload: bodyOf(response, reading) }));
  const first = answers.find(({ payload }) => payload)?.payload;
  if (!first) return undefined;

  const distinct = new Map<string, Schema>();
  for (const { response, payload } of answers) {
    const schema: Schema = payload?.schema ?? { type: "null" };
    const text = JSON.stringify(schema);
    // A response's description is often just "OK", so it never replaces a schema's own or hides a name.
    const isBare =
      typeof schema === "object" && schema.description === undefined && schema.$ref === undefined;
    if (!distinct.has(text))
      distinct.set(text, isBare ? annotated(schema, response.field("description").text()) : schema);
  }
  return { schema: anyOf([...distinct.values()]), example: first.example };
}

function bodyOf(response: SourceNode, reading: Reading): Payload | undefined {
  if (response.resolved.isReference) return unknownPayload();
  if (reading.isSwagger) return swaggerResponse(response, reading);
  response.dropOthers(["description", "content"], "a response");
  return payloadOf(response.field("content"), reading);
}
