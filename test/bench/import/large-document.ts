const size = { components: 1100, fields: 16, operations: 600, webhooks: 300, tags: 40 };

const sentence = (about: string) =>
  `The ${about}, as the account's settings define it. It may change between two reads, so do not keep a copy.`;
const ref = (index: number) => ({ $ref: `#/components/schemas/Resource${index % size.components}` });
const json = (schema: object) => ({ content: { "application/json": { schema } } });
const times = <Item>(count: number, make: (index: number) => Item) =>
  Array.from({ length: count }, (_, index) => make(index));

function field(owner: number, index: number): object {
  // Strides that share no factor with the count make every component lead to every other.
  const other = (stride: number) => ref(owner * 7 + index * stride + 1);
  const shapes = [
    { type: "string", maxLength: 5000, nullable: true },
    { nullable: true, anyOf: [{ type: "string" }, other(13), other(17)] },
    { type: "integer", format: "unix-time", minimum: 0, exclusiveMinimum: true },
    { type: "array", items: other(19) },
    { type: "string", enum: ["active", "paused", "closed", `state${owner}`] },
    { allOf: [other(23)], nullable: true },
    { type: "object", additionalProperties: other(29) },
    { oneOf: [other(31), other(37)], discriminator: { propertyName: "object" } },
  ];
  return { description: sentence(`field ${index} of resource ${owner}`), ...shapes[index % shapes.length] };
}

function component(index: number): object {
  const fields = Object.fromEntries(times(size.fields, (each) => [`field_${each}`, field(index, each)]));
  return {
    type: "object",
    description: sentence(`resource ${index}`),
    required: ["id", "object", "field_0"],
    properties: {
      id: { type: "string", readOnly: true },
      object: { type: "string", enum: [`Resource${index}`] },
      ...fields,
    },
  };
}

function operation(index: number): object {
  const parameters = times(4, (each) => ({
    name: `filter${each}`,
    in: "query",
    description: sentence(`filter ${each}`),
    schema: { type: "string" },
  }));
  return {
    [index % 2 ? "post" : "get"]: {
      operationId: `area${index % size.tags}/operation-${index}`,
      tags: [`area${index % size.tags}`],
      description: sentence(`operation ${index}`),
      parameters: [{ name: "id", in: "path", required: true, schema: { type: "string" } }, ...parameters],
      ...(index % 2 && { requestBody: { required: true, ...json(ref(index * 3)) } }),
      responses: {
        200: { description: "The resource.", ...json(ref(index)) },
        default: { description: "A failure.", ...json(ref(0)) },
      },
    },
  };
}

function webhook(index: number): object {
  const event = {
    type: "object",
    required: ["data"],
    properties: { data: ref(index * 5), previous: ref(index * 11) },
  };
  return {
    post: { description: sentence(`event ${index}`), requestBody: { required: true, ...json(event) } },
  };
}

/** The number of hooks that the document gives. */
export const hookCount = size.operations + size.webhooks;

/** An OpenAPI document of over 5 MB without spacing, in which every component leads to every other. */
export function largeDocument(): object {
  return {
    openapi: "3.0.3",
    info: { title: "large", version: "1.0.0" },
    paths: Object.fromEntries(
      times(size.operations, (index) => [`/v1/things${index}/{id}`, operation(index)]),
    ),
    "x-webhooks": Object.fromEntries(
      times(size.webhooks, (index) => [`event${index % 30}.change${index}`, webhook(index)]),
    ),
    components: {
      schemas: Object.fromEntries(times(size.components, (index) => [`Resource${index}`, component(index)])),
    },
  };
}
