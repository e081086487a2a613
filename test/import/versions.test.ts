import { importOpenapi } from "hookspec";
import { describe, expect, test } from "vitest";
import { fromOpenapi, importing, json, object, ref, text } from "./importing.js";

const Pet = object({ name: text }, ["name"]);

describe("Swagger 2.0", () => {
  const pet = { $ref: "#/definitions/Pet" };
  const fromSwagger = (post, more = {}) =>
    importing(importOpenapi, {
      "api.json": {
        swagger: "2.0",
        paths: { "/pets": { post: { operationId: "op", ...post } } },
        definitions: { Pet },
        ...more,
      },
    });

  test("has its body and its schemas' keywords among the parameters", async () => {
    const { hook, messages } = await fromSwagger(
      {
        parameters: [
          { name: "pet", in: "body", required: true, schema: pet },
          { $ref: "#/parameters/limit" },
          { name: "ids", in: "query", required: true, type: "array", items: text, collectionFormat: "csv" },
        ],
      },
      {
        parameters: {
          limit: { name: "limit", in: "query", type: "integer", minimum: 0, exclusiveMinimum: true },
        },
      },
    );
    expect(hook("op").input).toEqual(
      object(
        {
          limit: { type: "integer", exclusiveMinimum: 0 },
          ids: { type: "array", items: text },
          body: { $ref: "Pet" },
        },
        ["ids", "body"],
      ),
    );
    expect(messages).toEqual(["Dropped the schema keyword `collectionFormat`."]);
  });

  test("has a form as fields of the body, and a file as base64", async () => {
    const { hook } = await fromSwagger({
      parameters: [
        { name: "caption", in: "formData", type: "string" },
        { name: "photo", in: "formData", type: "file", required: true },
      ],
    });
    expect(hook("op").input).toEqual(
      object({ caption: text, photo: { ...text, contentEncoding: "base64" } }, ["photo"]),
    );
  });

  test("keeps a response's schema and example, and the scopes", async () => {
    const examples = { "text/plain": "Rex", "application/json": { name: "Rex" } };
    const { hook, model } = await fromSwagger(
      { responses: { 201: { $ref: "#/responses/made" } }, security: [{ oauth: ["write"] }] },
      {
        responses: { made: { schema: pet, examples } },
        securityDefinitions: { oauth: { scopes: { write: "Add pets." } } },
      },
    );
    expect(hook("op")).toMatchObject({
      output: { $ref: "Pet" },
      examples: [{ output: { name: "Rex" } }],
      permissions: { invoke: ["write"] },
    });
    expect(model.capabilities).toEqual([{ name: "write", description: "Add pets." }]);
  });
});

test("OpenAPI 3.2 brings further methods, streams, whole query strings and shared media types", async () => {
  const { hook, names, model, messages } = await fromOpenapi(
    {
      tags: [{ name: "pets", summary: "Our pets" }],
      paths: {
        "/pets": {
          query: {
            parameters: [
              {
                name: "filter",
                in: "querystring",
                required: true,
                ...json(ref("Pet"), { examples: { a: { dataValue: { name: "Rex" } } } }),
              },
            ],
            responses: {
              200: { content: { "application/jsonl": { $ref: "#/components/mediaTypes/Pets" } } },
            },
          },
          additionalOperations: { PURGE: { security: [{ oauth: ["admin"] }] } },
        },
      },
      components: { schemas: { Pet }, mediaTypes: { Pets: { itemSchema: ref("Pet") } } },
    },
    "3.2.0",
  );
  expect(names()).toEqual(["purgePets", "queryPets"]);
  expect(hook("purgePets")).toMatchObject({ "x-http": "PURGE /pets", permissions: { invoke: ["admin"] } });
  expect(hook("queryPets")).toMatchObject({
    mcp: { readOnly: true },
    input: object({ filter: { $ref: "Pet" } }, ["filter"]),
    output: { type: "array", items: { $ref: "Pet" } },
    examples: [{ input: { filter: { name: "Rex" } } }],
  });
  expect(model.areas).toMatchObject([{ title: "Our pets" }]);
  expect(messages[0]).toBe("A stream of items became one list.");
});

test("a callback becomes an action in its operation's area, once however many share it", async () => {
  const request = (more = {}) => ({
    "{$request.body#/url}": { post: { requestBody: json(ref("Pet")), ...more } },
  });
  const shared = { $ref: "#/components/callbacks/Sold" };
  const { hook, names } = await fromOpenapi({
    paths: {
      "/orders": {
        post: { operationId: "order", callbacks: { shipped: request(), sold: shared } },
        put: { operationId: "reorder", callbacks: { sold: shared } },
      },
    },
    components: { schemas: { Pet }, callbacks: { Sold: request({ operationId: "petSold" }) } },
  });
  expect(names()).toEqual(["order", "orderShipped", "petSold", "reorder"]);
  expect(hook("orderShipped")).toMatchObject({
    kind: "action",
    area: "orders",
    input: { $ref: "Pet" },
    permissions: { invoke: "host" },
  });
});
