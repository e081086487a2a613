import { lint } from "hookspec";
import { createMcpHandler } from "hookspec/mcp";
import { toNodeHandler } from "hookspec/node";
import { expect, test } from "vitest";
import { catalogOf, object, ref, text } from "../emit/awkward-catalog.js";
import { createProject } from "../support/project.js";
import { overHttp } from "../transports/support/mcp-clients.js";
import { serve } from "../transports/support/servers.js";

const configured = (catalog, config) =>
  createProject({ "spec/hooks.json": catalog, "hookspec.config.yaml": config });

/** 25 tools, which each repeat a schema of 20 KB. */
function largeCatalog(part) {
  const hooks = Array.from({ length: 25 }, (_, index) => [`big.c${index}`, { [part]: ref("Big") }]);
  const Big = object({ text: { ...text, description: "word ".repeat(4000) } });
  return catalogOf(Object.fromEntries(hooks), { schemas: { Big } });
}

test("lint and generate warn of a list that is too large, even from the cache, and say what would help", async () => {
  const project = configured(largeCatalog("output"), "outputs: [mcp]");
  const results = [await lint({ cwd: project.root }), await project.generate(), await project.generate()];
  const { length } = JSON.stringify(JSON.parse(project.read("generated/mcp.json")).tools);
  const warning = {
    code: "mcp-list-size",
    message: expect.stringContaining(`25 MCP tools has ${Math.round(length / 1000)} KB`),
    help: expect.stringContaining("mcpOutputSchemas: false"),
  };
  expect(results).toMatchObject(results.map(() => ({ ok: true, diagnostics: [warning] })));

  project.write({ "hookspec.config.yaml": "outputs: [mcp]\nmcpOutputSchemas: false" });
  expect(await project.generate()).toMatchObject({
    diagnostics: [],
    updated: ["mcp.json", "mcp.portable.json"],
  });
  expect(project.read("generated/mcp.json")).not.toContain("outputSchema");
});

test("the key is not advised where the inputs are what is large, and a project without tools is not warned", async () => {
  const diagnosticsOf = async (config) =>
    (await lint({ cwd: configured(largeCatalog("input"), config).root })).diagnostics;
  expect(await diagnosticsOf("")).toMatchObject([{ help: expect.not.stringContaining("mcpOutputSchemas") }]);
  expect(await diagnosticsOf("outputs: [code]")).toEqual([]);
});

test("without output schemas, a client still gets each result", async () => {
  const catalog = catalogOf({ "posts.count": { output: { type: "integer" } }, "posts.ping": {} });
  const project = configured(catalog, "outputs: [code]\nmcpOutputSchemas: false");
  await project.generate();
  const { createHost } = await project.import("generated/server.ts");
  const host = await createHost({ handlers: { "posts.count": () => 3, "posts.ping": () => {} } });
  const caller = { id: "agent", apiVersion: 1, capabilities: [], hooks: { calls: ["*"] } };
  const url = await serve(toNodeHandler(createMcpHandler(host, { authenticate: () => caller })));
  const client = await overHttp("2025-11-25", url, {});

  expect((await client.listTools()).tools.map(({ outputSchema }) => outputSchema)).toEqual([
    undefined,
    undefined,
  ]);
  expect(await client.callTool({ name: "posts.count" })).toMatchObject({ structuredContent: { result: 3 } });
  expect(await client.callTool({ name: "posts.ping" })).toMatchObject({ content: [{ text: "Done." }] });
});
