import type { Schema } from "../../../model/model.js";
import type { SourceNode } from "../source-node.js";
import { annotated, type Payload, payloadOf, type Reading } from "./content.js";

/** A call's output: the bodies of its successful responses, with null for one that has none beside others that do. */
export function callOutput(operation: SourceNode, reading: Reading): Payload | undefined {
  const responses = operation
    .get("responses")
    .entries()
    .filter(({ key }) => !key.startsWith("x-"));
  let successes = responses.filter(({ key }) => /^2(?:\d\d|xx)$/i.test(key));
  // Beside a success, `default` is by custom the error.
  if (successes.length === 0) successes = responses.filter(({ key }) => key === "default");
  for (const other of responses.filter((each) => !successes.includes(each))) {
    other.drop("a response that is not a success", "A handler reports a failure by throwing a HookError.");
  }

  const answers = successes.map((node) => {
    const response = reading.references.follow(node);
    // What a lost reference held is unknown, which is not the same as nothing.
    if (!response) return { payload: { schema: {}, example: undefined }, description: undefined };
    response.dropOthers(["description", "content"], "a response");
    return {
      payload: payloadOf(response.get("content"), reading),
      description: response.get("description").text(),
    };
  });
  const [first] = answers.filter(({ payload }) => payload);
  if (!first?.payload) return undefined;

  const distinct = new Map<string, Schema>();
  for (const { payload, description } of answers) {
    const schema: Schema = payload?.schema ?? { type: "null" };
    const text = JSON.stringify(schema);
    // A response's description is often just "OK", so it never replaces a schema's own or hides a name.
    const isBare =
      typeof schema === "object" && schema.description === undefined && schema.$ref === undefined;
    if (!distinct.has(text)) distinct.set(text, isBare ? annotated(schema, description) : schema);
  }
  const [only = {}, ...others] = distinct.values();
  return { schema: others.length > 0 ? { anyOf: [only, ...others] } : only, example: first.payload.example };
}
