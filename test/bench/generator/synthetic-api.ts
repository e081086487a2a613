// One API of any size, written as a catalog for hookspec and as OpenAPI for its peers.
import { stringify } from "yaml";

const hooksPerArea = 20;
const hooksPerSchema = 5;

const areaOf = (index: number) => `area${Math.floor(index / hooksPerArea)}`;
const range = (length: number) => Array.from({ length }, (_, index) => index);

function entity(index: number) {
  return {
    type: "object",
    description: `Entity number ${index}.`,
    required: ["id", "name"],
    properties: {
      id: { type: "string" },
      name: { type: "string", minLength: 1 },
      status: { type: "string", enum: ["draft", "live", `archived${index}`] },
      tags: { type: "array", items: { type: "string" } },
      [`score${index}`]: { type: "number" },
    },
  };
}

/** `revision` changes the first call's input, and with it its type, validator, tool and docs. */
function call(index: number, refPrefix: string, revision = 0) {
  return {
    description: `Run operation ${index}.`,
    input: {
      type: "object",
      required: ["id"],
      properties: {
        id: { type: "string", description: "The entity to act on." },
        limit: { type: "integer", minimum: 1, maximum: 100 + index },
        [`option${index}`]: { type: "boolean" },
        ...(index === 0 && revision > 0 && { [`added${revision}`]: { type: "string" } }),
      },
    },
    output: {
      type: "object",
      required: ["item", "total"],
      properties: {
        item: { $ref: `${refPrefix}Entity${Math.floor(index / hooksPerSchema)}` },
        total: { type: "integer" },
        [`note${index}`]: { type: "string" },
      },
    },
  };
}

/** The YAML of one area. */
export function areaFile(area: number, revision = 0): string {
  const indexes = range(hooksPerArea).map((index) => area * hooksPerArea + index);
  const entities = indexes
    .filter((index) => index % hooksPerSchema === 0)
    .map((index) => index / hooksPerSchema);
  return stringify({
    schemas: Object.fromEntries(entities.map((index) => [`Entity${index}`, entity(index)])),
    hooks: Object.fromEntries(
      indexes.map((index) => [`${areaOf(index)}.op${index}`, { kind: "call", ...call(index, "", revision) }]),
    ),
  });
}

/** The catalog's files, by name: a header and one for each area. */
export function catalogFiles(hooks: number): Record<string, string> {
  return {
    "catalog.yaml": stringify({ hookspec: 1, info: { name: "synthetic", version: "1.0.0" } }),
    ...Object.fromEntries(range(hooks / hooksPerArea).map((area) => [`area${area}.yaml`, areaFile(area)])),
  };
}

/** The same operations and schemas as an OpenAPI document. */
export function openapiDocument(hooks: number): object {
  const json = (schema: object) => ({ "application/json": { schema } });
  const paths = range(hooks).map((index) => {
    const { description, input, output } = call(index, "#/components/schemas/");
    const post = {
      operationId: `${areaOf(index)}Op${index}`,
      tags: [areaOf(index)],
      description,
      requestBody: { required: true, content: json(input) },
      responses: { 200: { description: "The result.", content: json(output) } },
    };
    return [`/hooks/${areaOf(index)}.op${index}`, { post }];
  });
  const schemas = range(hooks / hooksPerSchema).map((index) => [`Entity${index}`, entity(index)]);
  return {
    openapi: "3.1.0",
    info: { title: "synthetic", version: "1.0.0" },
    paths: Object.fromEntries(paths),
    components: { schemas: Object.fromEntries(schemas) },
  };
}
