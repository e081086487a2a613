import { AjvJsonSchemaValidator } from "@modelcontextprotocol/client/validators/ajv";
import { AjvJsonSchemaValidator as OldValidator } from "@modelcontextprotocol/sdk/validation/ajv";
import fc from "fast-check";
import { createMcpHandler } from "hookspec/mcp";
import { toNodeHandler } from "hookspec/node";
import { describe, expect, it } from "vitest";
import { sample, schema, seed, value } from "../schema/random-schemas.js";
import { generatedProject } from "../support/project.js";
import { mcpClients, overHttp } from "../transports/support/mcp-clients.js";
import { serve } from "../transports/support/servers.js";

const [string, number] = [{ type: "string" }, { type: "number" }];
const price = { type: "number", multipleOf: 0.01 };

/** A schema, and a valid value that a client would refuse under it. */
const cases = {
  decimal: [price, 19.99],
  huge: [{ type: "integer", multipleOf: 2 }, 1e22],
  localhost: [{ type: "string", format: "url" }, "http://localhost:3000/a"],
  tuple: [{ type: "array", prefixItems: [string], items: number }, ["a", 1]],
  closedTuple: [{ type: "array", prefixItems: [string, number], items: false }, ["a", 1]],
  noneContained: [{ type: "array", contains: string, minContains: 0, maxContains: 1 }, [1]],
  containedIsEvaluated: [{ type: "array", contains: string, unevaluatedItems: false }, ["a"]],
  inheritedName: [{ type: "object", properties: { constructor: string } }, {}],
  inheritedTrigger: [{ type: "object", dependentRequired: { toString: ["a"] } }, {}],
  emptyEnum: [{ type: "object", properties: { a: { enum: [] } } }, {}],
  fieldValueOf: [{ type: "array", uniqueItems: true }, [{ valueOf: 1 }, { valueOf: 2 }]],
  twoTuples: [{ oneOf: [{ prefixItems: [string] }, { prefixItems: [number] }] }, ["a"]],
  negated: [{ not: { prefixItems: [string] } }, [1]],
  condition: [JSON.parse(`{ "if": ${JSON.stringify(price)}, "then": true, "else": false }`), 19.99],
  recursive: [{ $ref: "Tree" }, { price: 19.99, child: { price: 0.07 } }],
};
const Tree = { type: "object", properties: { price, child: { $ref: "Tree" } } };

const catalogOf = (outputs, schemas) => ({
  hookspec: 1,
  info: { name: "results", version: "1.0.0" },
  schemas,
  hooks: Object.fromEntries(
    outputs.map(([name, output]) => [
      name,
      { kind: "call", description: "Give a result.", permissions: { invoke: [] }, output },
    ]),
  ),
});

describe("a valid result", async () => {
  const entries = Object.entries(cases);
  const outputs = entries.map(([name, [output]]) => [name, output]);
  const project = await generatedProject(catalogOf(outputs, { Tree }), { outputs: ["code"] });
  const { createHost } = await project.import("generated/server.ts");
  const host = await createHost({
    handlers: Object.fromEntries(entries.map(([name, [, result]]) => [name, () => result])),
  });
  const authenticate = () => ({ id: "agent", apiVersion: 1, capabilities: [], hooks: { calls: ["*"] } });
  const url = await serve(toNodeHandler(createMcpHandler(host, { authenticate })));

  it.each(Object.keys(mcpClients))("is accepted by the client %s", async (flavour) => {
    const client = await overHttp(flavour, url, {});
    // A client checks results only against a list that it has seen.
    await client.listTools();
    for (const [name, [, result]] of entries) {
      const { structuredContent } = await client.callTool({ name });
      expect({ name, result: structuredContent.result ?? structuredContent }).toEqual({ name, result });
    }
  });

  it("is still described by every rule that the clients agree on", async () => {
    const published = Object.fromEntries(
      (await host.catalog.tools()).map(({ hook, tool }) => [hook, tool.outputSchema]),
    );
    expect(published.decimal.properties.result).toEqual(number);
    expect(published.closedTuple.properties.result).toEqual({
      type: "array",
      prefixItems: [string, number],
      maxItems: 2,
    });
  });
});

it(`random schemas accept in both clients whatever the host accepts (seed ${seed})`, async () => {
  const record = (fields) => fc.record(fields, { noNullPrototype: true });
  const more = (part) => [
    record({ contains: part, minContains: fc.nat(2), maxContains: fc.nat(2) }),
    record({ prefixItems: fc.tuple(part), items: part }),
    record({ unevaluatedItems: part }),
    record({ unevaluatedProperties: part }),
    record({ multipleOf: fc.constant(0.1) }),
  ];
  const outputs = sample(schema(["Tree"], ["Tree"], 3, more), 100).map((output, index) => [
    `h${index}`,
    output,
  ]);
  const project = await generatedProject(catalogOf(outputs, { Tree }), { outputs: ["code"] });
  const { catalog } = await project.import("generated/server.ts");
  const values = [0.3, [0.3], { a: 0.3 }, ...sample(value, 200)];
  const validators = [new AjvJsonSchemaValidator(), new OldValidator()];

  let valid = 0;
  for (const { hook, outputKey, tool } of await catalog.tools()) {
    const { result } = catalog.hooks.find(({ name }) => name === hook);
    const results = values
      .filter((each) => !result.issuesIn(each))
      .map((each) => (outputKey ? { [outputKey]: each } : each));
    valid += results.length;
    for (const check of validators.map((validator) => validator.getValidator(tool.outputSchema)))
      expect({ tool, refused: results.filter((each) => !check(each).valid) }).toEqual({ tool, refused: [] });
  }
  expect(valid).toBeGreaterThan(5000);
});
