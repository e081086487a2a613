import { once } from "node:events";
import { createServer } from "node:http";
import { importOpenapi } from "hookspec";
import { expect, onTestFinished, test } from "vitest";
import { document, fromOpenapi, fromSchemas, importing, json, object, ref, text } from "./importing.js";

test("references lead through files, each relative to the one that holds it", async () => {
  const { hook, schemas, messages } = await importing(importOpenapi, {
    "api/main.json": document({
      paths: { "/pets": { $ref: "paths/pets.yaml" } },
      components: { schemas: { Animal: { $ref: "./my%20models/pet.yaml" }, Name: text } },
    }),
    "api/paths/pets.yaml": `get:
  operationId: list
  parameters: [{ $ref: "../../shared.yml#/limit" }]
  responses: { 200: { content: { application/json: { schema: { $ref: "../my models/pet.yaml" } } } } }`,
    "api/my models/pet.yaml": `properties:
  name: { $ref: "../main.json#/components/schemas/Name" }
  mother: { $ref: "#" }
  owner: { $ref: pet-owner.json }`,
    "api/my models/pet-owner.json": { items: { $ref: "pet.yaml" } },
    "shared.yml": "limit: { name: limit, in: query, schema: { type: integer } }",
  });
  expect(hook("list")).toMatchObject({
    input: object({ limit: { type: "integer" } }),
    output: { $ref: "Animal" },
  });
  expect(schemas()).toEqual({
    Animal: {
      type: "object",
      properties: { name: { $ref: "Name" }, mother: { $ref: "Animal" }, owner: { $ref: "PetOwner" } },
    },
    Name: text,
    PetOwner: { type: "array", items: { $ref: "Animal" } },
  });
  expect(messages).toEqual([
    expect.stringContaining("`type: object`"),
    expect.stringContaining("`type: array`"),
  ]);
});

test("whatever a pointer, an anchor or an $id reaches becomes a named schema", async () => {
  const { schemas } = await fromSchemas(
    {
      Pet: {
        $id: "https://example.com/pet",
        $defs: { Toy: { $anchor: "toy", const: 1 } },
        properties: { "a/b": text, toy: { $ref: "#toy" } },
      },
      Pasted: { definitions: { Size: { const: 2 } }, items: { $ref: "#/definitions/Size" } },
      Uses: { allOf: [ref("Pet/$defs/Toy"), { $ref: "https://example.com/pet" }, ref("Pet/properties/toy")] },
    },
    "3.1.0",
  );
  expect(schemas()).toMatchObject({
    Toy: { const: 1 },
    Pasted: { items: { $ref: "Size" } },
    Uses: { allOf: [{ $ref: "Toy" }, { $ref: "Pet" }, { $ref: "Toy2" }] },
    Toy2: { $ref: "Toy" },
  });
});

test("an address is reported, and never fetched", async () => {
  let requests = 0;
  const server = createServer((_, response) => response.end(String(++requests))).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const address = `http://127.0.0.1:${server.address().port}/pet.json`;

  const { schemas, messages } = await fromSchemas({ Pet: { $ref: `${address}#/Pet` } });
  expect(schemas().Pet).toEqual({});
  expect(messages).toEqual([`Dropped the reference to ${address}.`]);
  expect(requests).toBe(0);
});

test("every broken reference is an error at its place, and nothing is written", async () => {
  const { ok, diagnostics, project } = await importing(importOpenapi, {
    "api.yaml": `openapi: 3.0.3
paths:
  /pets: { $ref: "#/paths/~1pets" }
components:
  schemas:
    A: { $ref: "#/components/schemas/constructor" }
    B: { $ref: missing.yaml }
    C: { $ref: empty.yaml }
    D: { $ref: "./" }
    E:
      $ref: #/components/schemas/A`,
    "empty.yaml": "",
  });
  expect(ok).toBe(false);
  expect(diagnostics.map(({ code, line }) => `${line} ${code}`)).toEqual(
    [3, 6, 7, 8, 9, 11].map((line) => `${line} import-broken-ref`),
  );
  expect(project.exists("spec")).toBe(false);
});

test("a mistake in another file is shown in that file", async () => {
  const { diagnostics } = await importing(importOpenapi, {
    "api.json": document({ components: { schemas: { A: { $ref: "other.yaml" } } } }),
    "other.yaml": "type: string\ntype: number",
  });
  expect(diagnostics).toMatchObject([
    { code: "duplicate-key", file: expect.stringMatching(/other\.yaml$/), line: 2 },
  ]);
});

test("a `$ref` in an example is data", async () => {
  const example = { $ref: "missing.yaml" };
  const { hook } = await fromOpenapi({
    paths: { "/a": { get: { responses: { 200: json({}, { example }) } } } },
  });
  expect(hook("getA").examples).toEqual([{ output: example }]);
});
