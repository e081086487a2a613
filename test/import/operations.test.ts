import { describe, expect, test } from "vitest";
import { fromOpenapi, json, object, ref, text } from "./importing.js";

const Pet = object({ name: text }, ["name"]);
const parameter = (name, location, more = {}) => ({ name, in: location, schema: text, ...more });
const one = async (operation, more = {}) => {
  const paths = { "/pets/{id}": { post: { operationId: "op", ...operation } } };
  const imported = await fromOpenapi({ paths, components: { schemas: { Pet } }, ...more });
  return { ...imported, op: imported.hook("op") };
};
const named = (...ids) => ({
  paths: Object.fromEntries(ids.map((operationId, index) => [`/p${index}`, { get: { operationId } }])),
});

describe("an operation's input", () => {
  test("is absent if it takes nothing, and is its body if it takes only that", async () => {
    expect((await one({})).op.input).toBeUndefined();
    expect((await one({ requestBody: { required: true, ...json(ref("Pet")) } })).op.input).toEqual({
      $ref: "Pet",
    });
  });

  test("has a field for each parameter, and one for the body", async () => {
    const { op } = await one({
      parameters: [
        parameter("id", "path"),
        parameter("dryRun", "query", { description: "Change nothing.", deprecated: true }),
        parameter("X-Trace", "header", { required: true }),
        { name: "where", in: "query", ...json(ref("Pet")) },
      ],
      requestBody: json(ref("Pet")),
    });
    expect(op.input).toEqual(
      object(
        {
          id: text,
          dryRun: { ...text, description: "Change nothing.", deprecated: true },
          "X-Trace": text,
          where: { $ref: "Pet" },
          body: { $ref: "Pet" },
        },
        ["id", "X-Trace"],
      ),
    );
  });

  test("takes its path's parameters, unless it replaces them", async () => {
    const limit = parameter("limit", "query", { schema: { type: "integer" } });
    const { hook } = await fromOpenapi({
      paths: {
        "/pets": {
          parameters: [parameter("limit", "query"), { $ref: "#/components/parameters/page" }],
          get: { operationId: "list", parameters: [limit] },
        },
      },
      components: { parameters: { page: parameter("page", "query") } },
    });
    expect(hook("list").input).toEqual(object({ limit: { type: "integer" }, page: text }));
  });

  test("keeps fields that share a name apart, and says how", async () => {
    const { op, messages } = await one({
      parameters: [
        parameter("id", "path"),
        parameter("id", "query"),
        parameter("body", "query"),
        parameter("__proto__", "query"),
      ],
      requestBody: json(text),
    });
    expect(Object.keys(op.input.properties)).toEqual(["id", "query_id", "query_body", "__proto__", "body"]);
    expect(messages).toContain('The query parameter "id" is now named "query_id".');
  });

  test("leaves out the headers that belong to the transport", async () => {
    const { op, messages } = await one({
      parameters: [parameter("Authorization", "header", { required: true })],
    });
    expect(op.input).toBeUndefined();
    expect(messages).toEqual(["Dropped the parameter for the Authorization header."]);
  });

  test("is reported where an optional body can no longer be left out", async () => {
    expect((await one({ requestBody: json(ref("Pet")) })).messages).toEqual([
      expect.stringContaining("became mandatory"),
    ]);
    expect((await one({ requestBody: { content: { "image/png": {} } } })).messages).toHaveLength(1);
    expect((await one({ requestBody: json(object({ name: text })) })).messages).toEqual([]);
  });

  test("comes from the media type that is closest to JSON", async () => {
    const content = {
      "application/xml": { schema: text },
      "application/vnd.api+json": { schema: ref("Pet") },
    };
    const { op, messages } = await one({ requestBody: { required: true, content } });
    expect(op.input).toEqual({ $ref: "Pet" });
    expect(messages).toEqual(["Dropped an alternative media type that has a schema of its own."]);
  });
});

describe("an operation's output", () => {
  test.each([
    ["its success", { 200: json(ref("Pet")), 404: json(text), default: json(text) }, { $ref: "Pet" }],
    [
      "one schema for successes that agree",
      { 200: json(ref("Pet")), 201: json(ref("Pet")) },
      { $ref: "Pet" },
    ],
    [
      "a union of those that differ",
      { 200: json(ref("Pet")), "2XX": json(text) },
      { anyOf: [{ $ref: "Pet" }, text] },
    ],
    ["null for an empty one among them", { 200: json(text), 204: {} }, { anyOf: [text, { type: "null" }] }],
    ["nothing if all are empty", { 204: {} }, undefined],
    ["the default where there is no success", { default: json(text) }, text],
    ["any value for JSON without a schema", { 200: { content: { "application/json": {} } } }, {}],
    [
      "base64 for bytes",
      { 200: { content: { "image/png": {} } } },
      { ...text, contentEncoding: "base64", contentMediaType: "image/png" },
    ],
  ])("is %s", async (_, responses, output) => {
    expect((await one({ responses })).op.output).toEqual(output);
  });
});

describe("a call", () => {
  test("keeps the operation's words, route and deprecation", async () => {
    const { op } = await one({ summary: "Add a pet", description: "It must have a name.", deprecated: true });
    expect(op).toMatchObject({
      kind: "call",
      description: "Add a pet\n\nIt must have a name.",
      "x-http": "POST /pets/{id}",
      deprecated: expect.any(String),
    });
  });

  test("has the MCP annotations that its method promises", async () => {
    const { hook } = await fromOpenapi({ paths: { "/pets": { get: {}, put: {}, post: {} } } });
    expect(hook("getPets").mcp).toMatchObject({ readOnly: true, destructive: false });
    expect(hook("putPets").mcp).toMatchObject({ readOnly: false, idempotent: true });
    expect(hook("postPets").mcp).toMatchObject({ readOnly: false, idempotent: false });
  });

  test("needs its scopes as capabilities", async () => {
    const { hook, model, messages } = await fromOpenapi({
      security: [{ oauth: ["pets:read"] }],
      paths: {
        "/pets": {
          get: {},
          head: { security: [] },
          post: { security: [{ key: [] }, { oauth: ["pets write"] }] },
        },
      },
      components: {
        securitySchemes: { oauth: { flows: { implicit: { scopes: { "pets:read": "See pets." } } } } },
      },
    });
    expect(["getPets", "headPets", "postPets"].map((name) => hook(name).permissions.invoke)).toEqual([
      ["pets:read"],
      [],
      ["scope:pets-write"],
    ]);
    expect(model.capabilities).toContainEqual({ name: "pets:read", description: "See pets." });
    expect(messages).toContainEqual(expect.stringContaining("only the first with scopes"));
  });

  test("keeps an example that fits, and reports one that does not", async () => {
    const requestBody = (example) => ({ required: true, ...json(ref("Pet"), { example }) });
    const responses = { 200: json(text, { examples: { first: { value: "p1" } } }) };
    const good = await one({
      parameters: [parameter("id", "path", { example: "7" })],
      requestBody: requestBody({ name: "Rex" }),
      responses,
    });
    expect(good.op.examples).toEqual([{ input: { id: "7", body: { name: "Rex" } }, output: "p1" }]);
    const bad = await one({ requestBody: requestBody({ name: 5 }), responses });
    expect(bad.op.examples).toEqual([]);
    expect(bad.messages).toEqual([expect.stringContaining("Dropped an example")]);
  });
});

describe("names", () => {
  test("are kept where a catalog can have them, and mended where not", async () => {
    const { names, messages } = await fromOpenapi(
      named("listPets", "pets.get-one", "repos/list forks", "Créer un chat", "???"),
    );
    expect(names()).toEqual(["creerUnChat", "getP4", "listPets", "pets.get-one", "repos.listForks"]);
    expect(messages).toHaveLength(3);
    expect(messages).toContain('The operation "repos/list forks" is now named "repos.listForks".');
  });

  test("come from the route where there is no operationId", async () => {
    const { names, messages } = await fromOpenapi({ paths: { "/pets/{petId}/toys": { get: {} } } });
    expect(names()).toEqual(["getPetsByPetIdToys"]);
    expect(messages).toEqual(['The operation "GET /pets/{petId}/toys" is now named "getPetsByPetIdToys".']);
  });

  test("never clash or shadow anything on a client", async () => {
    const { names } = await fromOpenapi(
      named("get all", "getAll", "x", "x", "x.y", "p.q", "p", "p:q", "hooks.list", "job.then", "invoke"),
    );
    expect(names()).toEqual([
      "getAll",
      "getAll_2",
      "hooks_.list",
      "invoke_",
      "job.then_",
      "p.q",
      "p.q_2",
      "p_2",
      "x",
      "x_2",
      "x_y",
    ]);
  });

  test("get another MCP name where theirs is too long or is taken", async () => {
    const long = "n".repeat(70);
    const { hook } = await fromOpenapi(named("a.b", "a_b", long, `${long}x`));
    expect(["a.b", "a_b", long, `${long}x`].map((name) => hook(name).mcp.name)).toEqual([
      "a.b",
      "a_b_2",
      "n".repeat(64),
      `${"n".repeat(62)}_2`,
    ]);
  });
});

describe("a webhook", () => {
  const post = { requestBody: json(ref("Pet")), parameters: [parameter("Signature", "header")] };

  test.each([
    ["webhooks", "3.1.0"],
    ["x-webhooks", "3.0.3"],
  ])("under %s becomes an action whose input is its body", async (key, version) => {
    const { hook, messages } = await fromOpenapi(
      { [key]: { "pet.born": { post } }, components: { schemas: { Pet } } },
      version,
    );
    expect(hook("pet.born")).toMatchObject({
      kind: "action",
      area: "webhooks",
      input: { $ref: "Pet" },
      permissions: { invoke: "host" },
    });
    expect(messages).toEqual(["Dropped a header of a webhook."]);
  });

  test("with several methods gives an action for each", async () => {
    const { names } = await fromOpenapi(
      { webhooks: { pet: { post: {}, delete: { operationId: "petGone" } } } },
      "3.1.0",
    );
    expect(names()).toEqual(["petGone", "petPost"]);
  });
});

test("whatever has no place in a catalog is reported once, with a count", async () => {
  const operation = (operationId) => ({
    operationId,
    externalDocs: { url: "/docs" },
    "x-internal": true,
    parameters: "none",
  });
  const { messages } = await fromOpenapi({
    servers: [{ url: "/" }],
    paths: { "/a": { get: operation("a"), put: operation("b") } },
  });
  expect(messages.toSorted()).toEqual([
    "Dropped `externalDocs` of an operation (2 places).",
    "Dropped `parameters`, which is not a list (2 places).",
    "Dropped `servers` of the document.",
    "Dropped `x-internal` of an operation (2 places).",
  ]);
});
