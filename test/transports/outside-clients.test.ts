// Programs that know nothing of hookspec, against a live host of the reference catalog.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { createHttpHandler } from "hookspec/http";
import { createMcpHandler } from "hookspec/mcp";
import { toNodeHandler } from "hookspec/node";
import openapiTypes, { astToString } from "openapi-typescript";
import { afterAll, describe, expect, it } from "vitest";
import { catalog, createHost } from "../../generated/server.js";
import { createProject, repository } from "../support/project.js";
import { bundleForNode } from "./support/bundle.js";
import { mcpClients, overHttp, overStdio } from "./support/mcp-clients.js";
import { openapiCheck } from "./support/openapi-check.js";
import { serve } from "./support/servers.js";

const generated = (name) => JSON.parse(readFileSync(join(repository, "generated", name), "utf8"));
const openapi = generated("openapi.json");
const exampleOf = (part) => Object.values(part?.content["application/json"].examples ?? {})[0]?.value;
const examples = catalog.hooks.flatMap(({ name, kind }) => {
  const operation = openapi.paths[`/hooks/${name}`]?.post;
  if (!operation) return [];
  return {
    name,
    kind,
    input: exampleOf(operation.requestBody),
    output: exampleOf(operation.responses[200])?.result,
  };
});
const calls = examples.filter(({ kind }) => kind === "call");

const caller = {
  id: "outsider",
  apiVersion: 1,
  capabilities: catalog.capabilities.map(({ name }) => name),
  hooks: { calls: ["*"] },
};
const host = await createHost({
  handlers: Object.fromEntries(calls.map(({ name, output }) => [name, () => output])),
});
afterAll(() => host.close());
const httpUrl = await serve(toNodeHandler(createHttpHandler(host, { authenticate: () => caller })));
const mcpUrl = await serve(toNodeHandler(createMcpHandler(host, { authenticate: () => caller })));
const project = createProject();

describe("OpenAPI", () => {
  it("describes the live answers of every route, to its example and to a bad input", async () => {
    const conforms = openapiCheck(openapi);
    expect(examples).toHaveLength(34);
    for (const { name, input } of examples) {
      for (const [body, status] of [
        [input, 200],
        [false, 400],
      ]) {
        const init = {
          method: "POST",
          headers: { "content-type": "application/json" },
          body: JSON.stringify(body),
        };
        const response = await fetch(`${httpUrl}/hooks/${name}`, init);
        expect([name, response.status]).toEqual([name, status]);
        conforms.answer(`/hooks/${name}`, "post", status, await response.json());
      }
    }
  });

  it("makes a client with openapi-typescript and openapi-fetch that compiles and works", async () => {
    project.write({
      "api.ts": astToString(await openapiTypes(openapi)),
      "main.ts": `
        import createClient from "openapi-fetch";
        import type { paths } from "./api.js";
        export async function main(baseUrl: string) {
          const api = createClient<paths>({ baseUrl });
          const file = await api.POST("/hooks/docs.getOpenedFile", { body: { resource_id: "r1" } });
          const cursor: number | undefined = file.data?.result.cursor;
          const header = await api.POST("/hooks/theme:render_header", { body: "<h1>é</h1>" });
          const named = await api.POST("/hooks/invoke", { body: { name: "weather:format_temp", params: { tempF: 68 } } });
          const browsers = await api.POST("/hooks/browser.list", {});
          const found = await api.GET("/hooks", { params: { query: { q: "screenshot" } } });
          // @ts-expect-error
          const refused = await api.POST("/hooks/docs.getOpenedFile", { body: { resource_id: 1 } });
          return [cursor, header.data?.result, named.data?.result, browsers.response.status, found.data?.hooks[0]?.name, refused.error?.error.code];
        }`,
    });
    for (const name of ["openapi-fetch", "openapi-typescript-helpers"]) {
      symlinkSync(join(repository, "node_modules", name), project.path(`node_modules/${name}`), "junction");
    }
    expect(await project.tsc()).toEqual([]);
    const { main } = await project.import("main.ts");
    expect(await main(httpUrl)).toEqual([
      0,
      "<h1>é</h1>",
      { tempF: 68 },
      200,
      "browser.screenshot",
      "InvalidParams",
    ]);
  });
});

describe("MCP", () => {
  it.each(Object.keys(mcpClients))(
    "lists mcp.json to the client %s, which accepts every result",
    async (flavour) => {
      const client = await overHttp(flavour, mcpUrl, {});
      expect((await client.listTools()).tools).toEqual(generated("mcp.json").tools);
      const tools = await catalog.tools();
      for (const { hook, tool } of tools) {
        const { input, output } = calls.find(({ name }) => name === hook);
        const { isError, structuredContent } = await client.callTool({ name: tool.name, arguments: input });
        expect({ hook, isError, structuredContent }).toEqual({ hook, structuredContent: output });
      }
    },
  );

  it.each(["server-initialize", "ping", "tools-list", "dns-rebinding-protection"])(
    "passes the conformance scenario %s",
    async (scenario) => {
      const program = join(repository, "node_modules/@modelcontextprotocol/conformance/dist/index.js");
      const { code, stdout } = await project.node([
        program,
        "server",
        "--url",
        mcpUrl,
        "--scenario",
        scenario,
      ]);
      expect(stdout).toMatch(/Passed: ([1-9]\d*)\/\1, 0 failed/);
      expect(code).toBe(0);
    },
  );

  describe("on stdio", async () => {
    const server = await bundleForNode(`
      import { serveMcpStdio } from "hookspec/mcp";
      import { createHost } from "./generated/server.ts";
      const list = (_, ctx) => (console.log("by console"), ctx.log.info("by ctx.log"), { browsers: [] });
      const host = await createHost({ handlers: { "browser.list": list } });
      await serveMcpStdio(host, { caller: ${JSON.stringify(caller)}, names: "portable" }).closed;
      await host.close();
      console.log("stdout is back");`);
    project.write({ "stdio.js": server });

    it.each(Object.keys(mcpClients))("serves the client %s", async (flavour) => {
      const client = await overStdio(flavour, [project.path("stdio.js")]);
      expect((await client.listTools()).tools).toEqual(generated("mcp.portable.json").tools);
      expect(await client.callTool({ name: "browser_list" })).toMatchObject({
        structuredContent: { browsers: [] },
      });
    });

    it("keeps logs off stdout, and ends with its stdin", async () => {
      const child = spawn(process.execPath, [project.path("stdio.js")]);
      const stderr = text(child.stderr);
      let stdout = "";
      child.stdout.on("data", (chunk) => (stdout += chunk));
      child.stdin.write(
        'not JSON\n{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"browser.list"}}\n',
      );
      await expect.poll(() => stdout, { timeout: 30_000 }).toContain("browsers");
      child.stdin.end();
      expect(await once(child, "close")).toEqual([0, null]);
      expect(stdout.split("\n")).toEqual([expect.stringContaining('"jsonrpc"'), "stdout is back", ""]);
      expect(await stderr).toMatch(/by console[^]*by ctx\.log/);
    });
  });
});
