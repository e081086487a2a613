import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { bridgeTransport, serveBridge, workerChannel } from "hookspec/bridge";
import { createHttpHandler } from "hookspec/http";
import { createMcpHandler } from "hookspec/mcp";
import { createTestHost } from "hookspec/testing";
import { createTools } from "hookspec/tools";
import { uploadedPlugins, uploadsOf } from "hookspec/uploads";
import { describe, expect, test } from "vitest";
import { caller, catalog, failureOf, labHost, plugin } from "../support/lab.js";
import { catalogHost, fields, fileOf, forms, hook, loadJson } from "./forms.js";

const Entry = fields({ id: { type: "string" } }, ["id"]);
const list = hook("forms.list", "call", {
  invoke: ["notes:read"],
  description: "List the submissions of visitors.",
  input: fields({ limit: { type: "integer" } }),
  result: { type: "array", items: { $ref: "Entry" } },
  mcp: { name: "forms.list", portableName: "forms_list", readOnly: true },
});
const purge = hook("forms.purge");
const basic = (handlers = {}, rest = {}) =>
  forms(
    [list, purge],
    { "forms.list": () => [{ id: "a" }], "forms.purge": () => {}, ...handlers },
    { schemas: { Entry }, ...rest },
  );
const reader = caller({ capabilities: ["notes:read"], hooks: { calls: ["*"] }, tenants: "*" });
const codeOf = async (promise) => (await failureOf(promise)).code;
const recordOf = (fingerprints) => ({
  [Symbol.for("hookspec.catalog")]: { name: "lab", version: "1.0.0", fingerprints },
});

describe("calls", () => {
  test("a host without the option refuses the plugin, and names the option", async () => {
    await expect(labHost({ plugins: [basic()] })).rejects.toThrow(/needs the option pluginCatalogs/);
  });

  test("a test host needs no option", async () => {
    const host = await createTestHost(catalog, basic());
    expect(await host.invoke("forms.list")).toEqual([{ id: "a" }]);
    await host.close();
  });

  test("they are served over the bridge", async () => {
    const { port1, port2 } = new MessageChannel();
    const served = serveBridge(await catalogHost([basic()]), workerChannel(port1), {
      caller: reader,
      tenant: "a",
    });
    const transport = bridgeTransport(workerChannel(port2));
    expect(await transport.invoke("forms.list", {})).toEqual([{ id: "a" }]);
    expect(await codeOf(transport.invoke("forms.purge", {}))).toBe("PermissionDenied");
    served.close();
  });

  test("the host checks the input and the result", async () => {
    const host = await catalogHost([basic({ "forms.list": ({ limit }) => [{ id: limit ?? "a" }] })]);
    expect(await host.invoke("forms.list")).toEqual([{ id: "a" }]);
    expect((await failureOf(host.invoke("forms.list", { limit: "2" }))).issues).toEqual([
      { path: "/limit", message: "must be an integer" },
    ]);
    expect(await codeOf(host.invoke("forms.list", { limit: 2 }))).toBe("InvalidResult");
  });

  test("they exist only where the plugin is enabled, also on a host with open hooks", async () => {
    const host = await catalogHost([basic()]);
    await host.plugins.disable("forms", { tenant: "b" });
    expect(await host.invoke("forms.list", {}, { tenant: "a" })).toHaveLength(1);
    expect(await codeOf(host.invoke("forms.list", {}, { tenant: "b" }))).toBe("UnknownHook");
    expect(await codeOf(host.invoke("forms.lsit", {}, { tenant: "a" }))).toBe("UnknownHook");
    expect(await host.invoke("other.event", {}, { tenant: "c" })).toBeUndefined();
    expect(await codeOf(host.invoke("other.event", {}, { caller: caller() }))).toBe("PermissionDenied");
  });

  test("a caller needs the capabilities, the allowlist and the tenant, and cannot pass for the plugin", async () => {
    const host = await catalogHost([basic()]);
    const as = (who, name = "forms.list", rest = {}) =>
      host.invoke(name, {}, { caller: who, tenant: "a", ...rest });
    expect(await as(reader)).toHaveLength(1);
    for (const less of [{ capabilities: [] }, { hooks: {} }, { tenants: ["b"] }])
      expect(await codeOf(as({ ...reader, ...less }))).toBe("PermissionDenied");
    const owner = { type: "plugin", id: "forms", scope: {} };
    expect(await codeOf(as({ ...reader, id: "forms" }, "forms.purge", { owner }))).toBe("PermissionDenied");
  });

  test("the plugin makes its own calls with no grant, and one that requires it with the usual ones", async () => {
    const mine = basic({ "lab.first": async (_, ctx) => (await ctx.client.forms.purge(), undefined) });
    const other = plugin(
      "report",
      {
        "lab.first": async (_, ctx) =>
          `${(await ctx.client.forms.list()).length} ${await codeOf(ctx.client.forms.purge())}`,
      },
      { requires: { forms: "^1.0.0" }, calls: ["forms.*"], capabilities: ["notes:read"] },
    );
    expect(await (await catalogHost([mine, other])).invoke("lab.first", {})).toBe("1 PermissionDenied");
  });

  test("defaults are filled in on a copy", async () => {
    const input = fields({
      limit: { type: "integer", default: 20 },
      rows: { items: fields({ n: { default: 1 } }) },
    });
    const host = await catalogHost([
      forms([hook("forms.echo", "call", { input, result: true, applyDefaults: true })], {
        "forms.echo": (given) => given,
      }),
    ]);
    const given = { rows: [{}, { n: 2 }] };
    expect(await host.invoke("forms.echo", given)).toEqual({ limit: 20, rows: [{ n: 1 }, { n: 2 }] });
    expect(given).toEqual({ rows: [{}, { n: 2 }] });
  });

  test("listing and search follow the tenant and the caller", async () => {
    const host = await catalogHost([basic()]);
    await host.plugins.disable("forms", { tenant: "b" });
    const names = async (options, query?) =>
      (await host.connect(options).list(query)).map(({ name }) => name);
    expect(await names({ tenant: "a", caller: reader })).toEqual(
      expect.arrayContaining(["notes.get", "forms.list"]),
    );
    expect(await names({ tenant: "a", caller: reader })).not.toContain("forms.purge");
    expect(await names({ tenant: "b", caller: reader })).not.toContain("forms.list");
    expect((await names({ tenant: "a", caller: reader }, "submissions list")).slice(0, 2)).toEqual([
      "forms.list",
      "notes.listRecent",
    ]);
    expect((await host.explain("forms.list", { tenant: "a" })).handlers).toMatchObject([{ plugin: "forms" }]);
  });

  test("they are served over HTTP and as tools, in the tenants that have them", async () => {
    const host = await catalogHost([basic()]);
    await host.plugins.disable("forms", { tenant: "b" });
    const options = { authenticate: () => reader };
    const post = (tenant) =>
      createHttpHandler(
        host,
        options,
      )(
        new Request("http://localhost/hooks/forms.list", {
          method: "POST",
          headers: { "x-tenant-id": tenant },
        }),
      );
    expect(await (await post("a")).json()).toEqual({ result: [{ id: "a" }] });
    expect((await post("b")).status).toBe(404);

    const handler = createMcpHandler(host, options);
    const [a, b] = await Promise.all(
      ["a", "b"].map(async (tenant) => {
        const client = new Client({ name: "test", version: "1.0.0" });
        const requestInit = { headers: { "x-tenant-id": tenant } };
        const fetch = (url, init) => handler(new Request(url, init));
        await client.connect(
          new StreamableHTTPClientTransport(new URL("http://localhost/mcp"), { fetch, requestInit }),
        );
        return client;
      }),
    );
    const toolIn = async (client) =>
      (await client.listTools()).tools.find(({ name }) => name === "forms.list");
    expect(await toolIn(a)).toMatchObject({ inputSchema: list.input, annotations: { readOnlyHint: true } });
    expect((await a.callTool({ name: "forms.list", arguments: {} })).structuredContent).toEqual({
      result: [{ id: "a" }],
    });
    expect(await toolIn(b)).toBeUndefined();
    await expect(b.callTool({ name: "forms.list", arguments: {} })).rejects.toThrow(/Unknown tool/);
    await Promise.all([a.close(), b.close()]);

    const tools = await createTools(host, { caller: reader, tenant: "a" });
    expect(await tools.forms_list.execute({})).toEqual([{ id: "a" }]);
  });
});

describe("each tenant has its own", () => {
  const taking = (type, version = "1.0.0") =>
    forms(
      [hook("forms.put", "call", { input: { type }, result: true })],
      { "forms.put": () => type },
      { version },
    );
  const outcomes = (host, tenant) =>
    Promise.all(
      ["x", 1].map((input) => host.invoke("forms.put", input, { tenant }).catch(({ code }) => code)),
    );

  test("release", async () => {
    const host = await catalogHost([taking("string")], { releases: [taking("number", "2.0.0")] });
    await host.plugins.pin("forms", "2.0.0", { tenant: "b" });
    expect(await outcomes(host, "a")).toEqual(["string", "InvalidParams"]);
    expect(await outcomes(host, "b")).toEqual(["InvalidParams", "number"]);
    await host.plugins.replace(taking("boolean", "3.0.0"));
    expect(await outcomes(host, "a")).toEqual(["InvalidParams", "InvalidParams"]);
  });

  test("upload, under the plugin's own name", async () => {
    const host = await catalogHost([], { uploads: uploadedPlugins({ load: loadJson }) });
    for (const [tenant, type] of [
      ["a", "string"],
      ["b", "number"],
    ]) {
      const file = fileOf(taking(type), type);
      await uploadsOf(host).install(file, {
        tenant,
        consent: (await uploadsOf(host).review(file, { tenant })).consent,
      });
    }
    expect(await outcomes(host, "a")).toEqual(["string", "InvalidParams"]);
    expect(await outcomes(host, "b")).toEqual(["InvalidParams", "number"]);
  });
});

describe("other kinds", () => {
  const declared = (fingerprint = "action:1") => [
    hook("forms.send", "call", { input: true, result: true }),
    hook("forms:sent", "action", { input: Entry, invoke: [], fingerprint }),
    hook("forms:label", "filter", { input: { type: "string" }, result: { type: "string" } }),
    hook("forms:allow", "gate", { input: true, handle: ["listen"] }),
  ];
  const sender = (fingerprint?, rest?) =>
    forms(
      declared(fingerprint),
      {
        "forms.send": ([name, input], ctx) => ctx.client.invoke(name, input).then((result) => result ?? null),
      },
      rest,
    );
  const dependent = (handlers, rest = {}) =>
    plugin("notifier", handlers, { requires: { forms: "*" }, ...rest });

  test("the plugin fires them, and those that require it handle them", async () => {
    const heard: unknown[] = [];
    const host = await catalogHost([
      dependent({ "forms:sent": (input) => heard.push(input), "forms:label": (text) => `${text}!` }),
      sender(),
    ]);
    await host.invoke("forms.send", ["forms:sent", { id: "a" }]);
    expect(await host.invoke("forms.send", ["forms:label", "hi"])).toBe("hi!");
    expect(await codeOf(host.invoke("forms:sent", { id: "b" }, { caller: reader }))).toBe("PermissionDenied");
    await host.plugins.disable("notifier");
    await host.invoke("forms.send", ["forms:sent", { id: "c" }]);
    expect(heard).toEqual([{ id: "a" }]);
  });

  test.each([
    ["forms.send", /only the plugin that declares a call/],
    ["forms:allow", /it lacks listen/],
    ["forms:snet", /the catalog of forms lacks/],
  ])("a handler of %s is refused", async (name, reason) => {
    await expect(catalogHost([sender(), dependent({ [name]: () => {} })])).rejects.toThrow(reason);
  });

  test("a plugin is refused when a hook that it uses has changed, and so is the change", async () => {
    const built = dependent({ "forms:sent": () => {} }, recordOf({ "forms:sent": "action:1" }));
    await expect(catalogHost([sender("action:2"), built])).rejects.toThrow(
      /uses forms:sent, which has changed in forms/,
    );
    const host = await catalogHost([sender(), built]);
    await expect(host.plugins.replace(sender("action:2", { version: "1.1.0" }))).rejects.toThrow(
      /a hook that has changed/,
    );
    await host.plugins.replace(sender("action:1", { version: "1.2.0" }));
  });

  test("a gate is closed while a plugin that guards it is not running", async () => {
    const guard = (rest = {}) =>
      dependent({ "forms:allow": () => false }, { capabilities: ["listen"], ...rest });
    const host = await catalogHost([sender(), guard()], { requireConsent: true });
    expect(await host.invoke("forms:allow", {})).toMatchObject({ allow: false });
    await host.plugins.replace(guard({ version: "2.0.0", allowedHosts: ["example.com"] }));
    expect(await failureOf(host.invoke("forms:allow", {}))).toMatchObject({
      code: "PluginUnavailable",
      plugin: "notifier",
    });
  });
});

test("a release that adds a call, a tool, a route or a page needs consent again", async () => {
  const host = await catalogHost([plugin("forms")], { requireConsent: true });
  await host.plugins.list();
  const route = hook("forms.inbound", "call", { route: { method: "POST", path: "/in/:form" } });
  const pages = { inbox: { title: "Inbox", blocks: [{ table: "forms.list" }] } };
  await host.plugins.replace(
    forms([list, purge, route], { "forms.list": () => [] }, { schemas: { Entry }, pages, version: "2.0.0" }),
  );
  const [{ status, newGrants }] = await host.plugins.list();
  expect(status).toBe("needsConsent");
  expect(newGrants).toMatchObject({
    handles: [],
    provides: [
      "call forms.list for notes:read",
      "tool forms.list",
      "call forms.purge",
      "route POST /in/:form",
      "page inbox",
    ],
  });
  expect(await codeOf(host.invoke("forms.list"))).toBe("UnknownHook");
  await host.plugins.enable("forms");
  expect(await host.invoke("forms.list")).toEqual([]);
});
