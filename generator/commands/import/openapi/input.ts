import type { Json, Schema } from "../../../model/model.js";
import { partsOf } from "../schema/fields.js";
import type { SourceNode } from "../source-node.js";
import { annotated, exampleOf, type Payload, payloadOf, type Reading } from "./content.js";

interface Field extends Payload {
  readonly name: string;
  /** Where HTTP carries it: `path`, `query`, `header`, `cookie` or `body`. */
  readonly location: string;
  readonly required: boolean;
  readonly at: SourceNode;
}

/** OpenAPI says to ignore parameters for these headers. */
const transportHeaders = /^(?:accept|content-type|authorization)$/i;

/** A call's input: a field for each parameter and one for the body, or just the body if that is all there is. */
export function callInput(operation: SourceNode, shared: SourceNode, reading: Reading): Payload | undefined {
  const parameters = parametersOf([...shared.items(), ...operation.get("parameters").items()], reading);
  const body = bodyOf(operation, reading);
  if (parameters.length > 0) return joined(body ? [body, ...parameters] : parameters);
  if (body && !body.required && !mayBeEmpty(body.at, reading)) {
    const help =
      "The body is the hook's whole input, which cannot be left out. Make its fields optional if callers omit it.";
    body.at.findings.change("A request body that is not marked `required` became mandatory", help, body.at);
  }
  return body;
}

/** An action's input: the webhook's body. Its parameters belong to the delivery, such as a signature header. */
export function actionInput(
  operation: SourceNode,
  shared: SourceNode,
  reading: Reading,
): Payload | undefined {
  for (const parameter of [...shared.items(), ...operation.get("parameters").items()]) {
    parameter.drop(
      "a parameter of a webhook",
      "An action's input is the webhook's body. The transport signs and addresses it.",
    );
  }
  return bodyOf(operation, reading);
}

function bodyOf(operation: SourceNode, reading: Reading): Field | undefined {
  const at = reading.references.follow(operation.get("requestBody"));
  at?.dropOthers(["content", "description", "required"], "a request body");
  const payload = at && payloadOf(at.get("content"), reading);
  if (!at || !payload) return undefined;
  const schema = annotated(payload.schema, at.get("description").text());
  return {
    ...payload,
    schema,
    name: "body",
    location: "body",
    required: at.get("required").flag() ?? false,
    at,
  };
}

/** A missing input is read as `{}`, so a body that may be that stays optional. */
function mayBeEmpty(body: SourceNode, { references }: Reading): boolean {
  const parts = partsOf(
    body
      .get("content")
      .entries()
      .map((media) => media.get("schema")),
    references,
  );
  return (
    parts.some((part) => part.get("type").value === "object") &&
    !parts.some((part) => part.get("required").present)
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

function parameterOf(node: SourceNode, reading: Reading): Field | undefined {
  const at = reading.references.follow(node);
  if (!at) return undefined;
  const [name, location] = [at.get("name").text(), at.get("in").text()];
  if (name === undefined || location === undefined) {
    at.drop(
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
  at.dropOthers(
    ["name", "in", "description", "required", "deprecated", "schema", "content", "example", "examples"],
    "a parameter",
  );
  const content = payloadOf(at.get("content"), reading);
  const schema = content?.schema ?? reading.converter.convert(at.get("schema"));
  const description = node.get("description").text() ?? at.get("description").text();
  return {
    name,
    location,
    at,
    required: location === "path" || (at.get("required").flag() ?? false),
    schema: annotated(schema, description, at.get("deprecated").flag()),
    example: content?.example ?? exampleOf(at, reading.references),
  };
}

/** One object with all the fields. Of two with one name the first keeps it, so the body is always `body`. */
function joined(fields: readonly Field[]): Payload {
  const named = new Map<string, Field>();
  const wanted = new Set(fields.map(({ name }) => name));
  for (const field of fields) {
    let { name } = field;
    while (named.has(name) || (name !== field.name && wanted.has(name))) name = `${field.location}_${name}`;
    if (name !== field.name) {
      const reason = "Another field of the same input has that name.";
      field.at.findings.rename(
        `${field.location} parameter`,
        field.name,
        name,
        reason,
        field.at.get("name").place(),
      );
    }
    named.set(name, field);
  }
  const entries = [...named].sort(
    ([, a], [, b]) => Number(a.location === "body") - Number(b.location === "body"),
  );
  const required = entries.filter(([, field]) => field.required).map(([name]) => name);
  const properties: Record<string, Schema> = Object.fromEntries(
    entries.map(([name, { schema }]) => [name, schema]),
  );
  const values = entries.flatMap(([name, field]): [string, Json][] => {
    const standIn =
      field.required && typeof field.schema === "object" ? field.schema.examples?.[0] : undefined;
    const value = field.example ? field.example.value : standIn;
    return value === undefined ? [] : [[name, value]];
  });
  const at = fields.find(({ example }) => example)?.example?.at;
  return {
    schema: { type: "object", ...(required.length > 0 && { required }), properties },
    example: at && { value: Object.fromEntries(values), at },
  };
}
