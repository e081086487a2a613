import { pack } from "hookspec";
import { bridgeTransport, serveBridge } from "hookspec/bridge";
import { httpTransport } from "hookspec/client";
import { createHttpHandler } from "hookspec/http";
import { createMcpHandler } from "hookspec/mcp";
import { processPlugin } from "hookspec/node";
import { sandboxedPlugin } from "hookspec/sandbox";
import { createTools } from "hookspec/tools";
import { describe, expect, it, onTestFinished } from "vitest";
import { python } from "../languages/python/interpreter.js";
import { describeWithPython } from "../languages/python/support.js";
import { generatedProject } from "../support/project.js";
import { catalog, handlers } from "./project.js";

const project = await generatedProject(catalog, { outputs: ["code", "python"] });
const { createHost, describeManifest } = await project.import("generated/server.ts");

async function hostWith(options = {}) {
  const warnings = [];
  const logger = { debug() {}, info() {}, error() {}, warn: (_, message) => warnings.push(message) };
  const host = await createHost({ handlers, logger, ...options });
  onTestFinished(() => host.close());
  return { ...host, warnings };
}

function scriptWith(capabilities) {
  const file = `probe-${capabilities.join("-")}.js`;
  project.write({
    [file]: `import { definePlugin } from "./generated/server.js";
      const tried = (promise) => promise.catch(({ code, message }) => code === "InvalidParams" ? code : message);
      export default definePlugin({ id: "probe", version: "1.0.0", capabilities: ${JSON.stringify(capabilities)}, hooks: {
        probe: async (_, ctx) => ({
          get: ctx.content ? await ctx.content.get({ id: "a" }) : "absent",
          clear: ctx.content ? (await tried(ctx.content.drafts.clear())) ?? "cleared" : "absent",
          byClient: await tried(ctx.client.invoke("content.get", { id: 1 })),
          url: await ctx.url("a"),
          trace: ctx.trace === undefined ? "absent" : "present",
          listed: (await ctx.client.hooks.list()).map(({ name }) => name).sort(),
        }),
      } });`,
  });
  return file;
}

const pythonProbe = `import sys

from blog_hooks import Context, HookError, InvalidParams, Plugin


def tried(call):
    try:
        return call()
    except HookError as error:
        return error.code if isinstance(error, InvalidParams) else error.message


class Probe(Plugin):
    id = "probe"
    version = "1.0.0"
    capabilities = tuple(sys.argv[1:])

    def probe(self, ctx: Context):
        content = ctx.content
        return {
            "get": content.get(id="a").to_dict() if content else "absent",
            "clear": (tried(content.drafts.clear) or "cleared") if content else "absent",
            "byClient": tried(lambda: ctx.client.invoke("content.get", {"id": 1})),
            "url": ctx.url("a"),
            "trace": "present" if ctx.trace_ else "absent",
            "listed": sorted(each.name for each in ctx.client.hooks.list()),
        }


Probe().serve_stdio()
`;

const startPython = (source, args = []) => {
  project.write({ "probe.py": source });
  const env = { PYTHONPATH: "generated/python" };
  return processPlugin({ command: python, args: ["probe.py", ...args], cwd: project.root, env });
};

const inProcess = async (capabilities) => (await project.import(scriptWith(capabilities))).default;
const sandboxed = async (capabilities) =>
  sandboxedPlugin((await pack({ entry: scriptWith(capabilities), cwd: project.root, check: false })).bytes);

const get = { id: "a", tenant: "acme", caller: "probe" };
const common = { url: "/a", trace: "absent", byClient: "InvalidParams" };
const expected = [
  [["read", "write"], { get, clear: "cleared", listed: ["content.drafts.clear", "content.get", "url"] }],
  [
    ["read", "mail"],
    {
      get,
      clear: "probe may not invoke content.drafts.clear: it lacks write.",
      trace: "present",
      listed: ["content.get", "trace.send", "url"],
    },
  ],
  [
    [],
    {
      get: "absent",
      clear: "absent",
      byClient: "probe may not invoke content.get: it lacks read.",
      listed: ["url"],
    },
  ],
] as const;

function givesTheSame(load) {
  it.for(expected)(
    "with the capabilities %j has its services, and is refused the rest",
    async ([held, result]) => {
      const host = await hostWith({ plugins: [await load(held)] });
      expect(await host.invoke("probe", undefined, { tenant: "acme" })).toEqual({ ...common, ...result });
    },
  );
}

describe("a plugin in process", () => {
  givesTheSame(inProcess);
});
describe("a plugin in the sandbox", () => {
  givesTheSame(sandboxed);
});

describeWithPython("a plugin in Python", () => {
  givesTheSame((capabilities) => startPython(pythonProbe, capabilities));

  it("awaits them on ctx.aio, and has them all in a test", async () => {
    const plugin = await startPython(`from blog_hooks import Plugin
from blog_hooks.testing import create_context

class Probe(Plugin):
    id, version = "probe", "1.0.0"

    async def probe(self, ctx):
        return [await ctx.aio.url("a"), ctx.aio.content, faked]

who = {"id": "a", "tenant": "t", "caller": "test"}
faked = create_context(handlers={"content.get": lambda _: who}).content.get(id="a").caller
Probe().serve_stdio()
`);
    expect(await (await hostWith({ plugins: [plugin] })).invoke("probe")).toEqual(["/a", null, "test"]);
  });
});

describe("a caller that holds everything, and takes a plugin's id,", () => {
  const caller = {
    id: "probe",
    apiVersion: 1,
    capabilities: ["read", "write", "mail"],
    hooks: { calls: ["*", "content.get"] },
    isPlugin: true,
  };
  const authenticate = () => caller;
  const transports = {
    "in process": (host) => host.connect({ caller }),
    "over HTTP"(host) {
      const handler = createHttpHandler(host, { authenticate });
      return httpTransport({
        url: "http://localhost",
        fetch: (url, init) => handler(new Request(url, init)),
      });
    },
    "over the bridge"(host) {
      const { port1, port2 } = new MessageChannel();
      onTestFinished(serveBridge(host, port1, { caller }).close);
      return bridgeTransport(port2);
    },
  };

  it.for(Object.entries(transports))("can neither call nor list a service %s", async ([, connect]) => {
    const transport = connect(await hostWith({ plugins: [await inProcess(["read"])] }));
    expect(await transport.invoke("posts.count")).toBe(1);
    for (const [name, input] of [
      ["content.get", { id: "a" }],
      ["url", "a"],
    ])
      await expect(transport.invoke(name, input)).rejects.toMatchObject({ code: "PermissionDenied" });
    expect((await transport.list()).map(({ name }) => name)).toEqual(["posts.count"]);
  });

  it("has no tool for one, over MCP or in process", async () => {
    const host = await hostWith();
    expect(Object.keys(await createTools(host, { caller }))).toEqual(["posts_count"]);
    const handler = createMcpHandler(host, { authenticate });
    const call = async (name, input) => {
      const body = JSON.stringify({
        jsonrpc: "2.0",
        id: 1,
        method: "tools/call",
        params: { name, arguments: input },
      });
      const headers = { "content-type": "application/json", accept: "application/json, text/event-stream" };
      return (await handler(new Request("http://localhost/mcp", { method: "POST", headers, body }))).text();
    };
    expect(await call("posts.count", {})).toContain('"structuredContent"');
    expect(await call("content.get", { id: "a" })).toMatch(/"error"|"isError":true/);
  });

  it("is not told that it may call one", () => {
    expect(describeManifest(caller)).toMatchObject({
      calls: [{ name: "posts.count" }],
      unknown: { calls: ["content.get"] },
    });
  });
});

it("the host has every service, and is no caller", async () => {
  const host = await hostWith({ handlers: { ...handlers, probe: (_, ctx) => ctx.content.get({ id: "a" }) } });
  expect(await host.invoke("probe")).toEqual({ id: "a", tenant: "default", caller: "host" });
});

it("a plugin's description has the services that its capabilities open", () => {
  const { calls, missing } = describeManifest({
    id: "a",
    version: "1",
    capabilities: ["read"],
    calls: ["*"],
  });
  expect([calls.map(({ name }) => name), missing]).toEqual([["content.get", "posts.count"], []]);
});

describe("the option services", () => {
  const own = { get: ({ id }) => `own ${id}`, drafts: { clear: async () => {} } };
  const services = {
    content: { capability: "read", create: () => own },
    vault: { capability: "mail", create: () => 1 },
  };

  it("wins in process, without a word", async () => {
    const host = await hostWith({ services, plugins: [await inProcess(["read"])] });
    expect([(await host.invoke("probe")).get, host.warnings]).toEqual(["own a", []]);
  });

  it("is not for a guest, which gets the calls and a warning that names the service", async () => {
    const host = await hostWith({ services, plugins: [await sandboxed(["read"])] });
    expect((await host.invoke("probe", undefined, { tenant: "acme" })).get).toEqual(get);
    expect(host.warnings).toEqual([expect.stringContaining("probe asks for read, but the service content")]);
  });
});

it("a host of the next major refuses only the plugins whose services have changed", async () => {
  const next = await generatedProject(
    catalog
      .replace("1.0.0", "2.0.0")
      .replace("input: { fields: { id: string } }", "input: { fields: { id?: string } }"),
    { outputs: ["code"] },
  );
  const host = await (await next.import("generated/server.ts")).createHost();
  await expect(host.plugins.register(await inProcess(["read"]))).rejects.toThrow(
    "calls content.get, which differs",
  );
  await host.plugins.register(await inProcess([]));
  await host.close();
});
