import { type Field, joined, type Payload } from "../payload.js";
import { annotated } from "../prose.js";
import { partsOf } from "../schema/fields.js";
import type { SourceNode } from "../source/source-node.js";
import { closestToJson, exampleOf, payloadOf, type Reading, unknownPayload } from "./content.js";
import { swaggerBody, swaggerParameter } from "./swagger.js";

/** OpenAPI says to ignore parameters for these headers. */
const transportHeaders = /^(?:accept|content-type|authorization)$/i;

/** A call's input: a field for each parameter and one for the body, or just the body if that is all there is. */
export function callInput(operation: SourceNode, path: SourceNode, reading: Reading): Payload | undefined {
  if (operation.resolved.isReference) return unknownPayload();
  const nodes = parameterNodes(operation, path);
  const all = parametersOf(nodes, reading);
  const parameters = all.filter(({ location }) => location !== "body" && location !== "formData");
  const body = bodyOf(operation, reading) ?? swaggerBody(all);
  const hasUnknown = [...nodes, operation.field("parameters"), path.field("parameters")].some(
    ({ resolved }) => resolved.isReference,
  );
  if (parameters.length > 0 || hasUnknown) return joined(body ? [body, ...parameters] : parameters);
  if (body && !body.required && !mayBeEmpty(body, reading)) {
    const help =
      "The body is the hook's whole input, which cannot be left out. Make its fields optional if callers omit it.";
    body.at.findings.change("A request body that is not marked `required` became mandatory", help, body.at);
  }
  return body;
}

/** An action's input: the request's body. Its parameters belong to the delivery, such as a signature header. */
export function actionInput(
  operation: SourceNode,
  path: SourceNode,
  noun: string,
  reading: Reading,
): Payload | undefined {
  if (operation.resolved.isReference) return unknownPayload();
  const nodes = parameterNodes(operation, path);
  const inBody = nodes.filter((node) => /^(?:body|formData)$/.test(node.field("in").text() ?? ""));
  for (const parameter of nodes.filter((node) => !inBody.includes(node))) {
    const help = `An action's input is the ${noun}'s body. The transport signs and addresses it.`;
    if (parameter.field("in").value === "header") parameter.drop(`a header of a ${noun}`, help);
    else parameter.lose(`a parameter of a ${noun}`, help);
  }
  return bodyOf(operation, reading) ?? swaggerBody(parametersOf(inBody, reading));
}

function parameterNodes(operation: SourceNode, path: SourceNode): SourceNode[] {
  return [...path.field("parameters").items(), ...operation.field("parameters").items()];
}

function bodyOf(operation: SourceNode, reading: Reading): Field | undefined {
  const at = operation.field("requestBody");
  at.dropOthers(["content", "description", "required"], "a request body");
  const payload = at.resolved.isReference ? unknownPayload() : payloadOf(at.field("content"), reading);
  if (!payload) return undefined;
  const schema = annotated(payload.schema, at.field("description").text());
  return {
    ...payload,
    schema,
    name: "body",
    location: "body",
    required: at.field("required").flag() ?? false,
    at,
  };
}

/** A missing input is read as `{}`, so a body that may be that stays optional. */
function mayBeEmpty({ at, schema }: Field, { references }: Reading): boolean {
  if (typeof schema === "object" && (schema.type ?? "object") !== "object") return false;
  const written = (closestToJson(at.field("content").members()) ?? at).field("schema");
  return partsOf([written], references).every(
    (part) => [part.get("type").value ?? "object"].flat().includes("object") && !part.get("required").present,
  );
}

function parametersOf(nodes: readonly SourceNode[], reading: Reading): Field[] {
  // An operation's own parameter replaces the path's with the same name and location.
  const fields = new Map<string, Field>();
  for (const node of nodes) {
    const field = parameterOf(node, reading);
    if (field) fields.set(`${field.location} ${field.name}`, field);
  }
  return [...fields.values()];
}

function parameterOf(at: SourceNode, reading: Reading): Field | undefined {
  if (at.resolved.isReference) return undefined;
  const [name, location] = [at.field("name").text(), at.field("in").text()];
  if (name === undefined || location === undefined) {
    at.lose(
      "a parameter that lacks `name` or `in`",
      "Mend it in the source and import again, or add the field in the catalog.",
    );
    return undefined;
  }
  if (location === "header" && transportHeaders.test(name)) {
    at.drop(
      `the parameter for the ${name} header`,
      "The transport sets that header, and OpenAPI ignores such a parameter too.",
    );
    return undefined;
  }
  const { schema, example } = reading.isSwagger ? swaggerParameter(at, reading) : valueOf(at, reading);
  return {
    name,
    location,
    at,
    required: location === "path" || (at.field("required").flag() ?? false),
    schema: annotated(schema, at.field("description").text(), at.field("deprecated").flag()),
    example,
  };
}

function valueOf(parameter: SourceNode, reading: Reading): Payload {
  parameter.dropOthers(
    ["name", "in", "description", "required", "deprecated", "schema", "content", "example", "examples"],
    "a parameter",
  );
  const content = payloadOf(parameter.field("content"), reading);
  return {
    schema: content?.schema ?? reading.converter.convert(parameter.field("schema")),
    example: content?.example ?? exampleOf(parameter),
  };
}
