import { exampleAt, type Field, joined, type Payload } from "../payload.js";
import type { SourceNode } from "../source/source-node.js";
import { closestToJson, type Reading } from "./content.js";

/** The keys of a Swagger parameter that are not its schema's. */
const parameterKeys = ["name", "in", "description", "required", "deprecated", "x-example", "example"];

/** The value of a Swagger 2.0 parameter. Only the body has a `schema`: the others have its keywords as their own. */
export function swaggerParameter(parameter: SourceNode, { converter }: Reading): Payload {
  const schema = parameter.field("schema");
  if (schema.present) parameter.dropOthers([...parameterKeys, "schema"], "a parameter");
  return {
    schema: schema.present ? converter.convert(schema) : converter.convert(parameter.resolved, parameterKeys),
    example: exampleAt(parameter.field("x-example")) ?? exampleAt(parameter.field("example")),
  };
}

/** The body that Swagger 2.0 lists among the parameters: one that is `in: body`, or a field of a form each. */
export function swaggerBody(parameters: readonly Field[]): Field | undefined {
  const whole = parameters.findLast(({ location }) => location === "body");
  const form = parameters.filter(({ location }) => location === "formData");
  if (whole) {
    for (const { at } of form)
      at.lose("a form's field beside a body", "An operation has either of them. Mend the source.");
    return { ...whole, name: "body" };
  }
  const required = form.some((field) => field.required);
  return form[0] && { ...joined(form), name: "body", location: "body", required, at: form[0].at };
}

/** The body of a Swagger 2.0 response. */
export function swaggerResponse(response: SourceNode, { converter }: Reading): Payload | undefined {
  response.dropOthers(["description", "schema", "examples"], "a response");
  const schema = response.field("schema");
  const example = exampleAt(closestToJson(response.field("examples").members()));
  // An example shows that there is a body, even where no schema describes it.
  return schema.present || example ? { schema: converter.convert(schema), example } : undefined;
}
