import { describeManifest } from "hookspec/features";
import { describe, expect, test, vi } from "vitest";
import { caller, catalog, failureOf, labHost, plugin, probeHost } from "../support/lab.js";

const handlers = { "notes.get": () => ({ title: "a" }), "notes.count": () => 1, "notes.purge": () => {} };
const reader = (rest = {}) =>
  caller({ capabilities: ["notes:read"], hooks: { calls: ["notes.get"] }, ...rest });
const codeOf = (promise) =>
  promise.then(
    () => "ok",
    ({ code }) => code,
  );

describe("a caller", () => {
  test.each([
    ["the capability and the name", reader(), "ok"],
    ["the namespace", reader({ hooks: { calls: ["notes.*"] } }), "ok"],
    ["*", reader({ hooks: { calls: ["*"] } }), "ok"],
    ["no capability", reader({ capabilities: [] }), "PermissionDenied"],
    ["no allowlist", reader({ hooks: undefined }), "PermissionDenied"],
    [
      "a part of the namespace",
      reader({ hooks: { calls: ["note.*", "notes*", "notes.g*"] } }),
      "PermissionDenied",
    ],
    ["a string for its capabilities", reader({ capabilities: "notes:read" }), "PermissionDenied"],
    ["a string for its tenants", reader({ tenants: "default" }), "PermissionDenied"],
    ["another apiVersion", reader({ apiVersion: 2 }), "PermissionDenied"],
    ["null for a manifest", null, "Unauthenticated"],
  ])("with %s", async (_, who, code) => {
    const host = await labHost({ handlers });
    expect(await codeOf(host.invoke("notes.get", { id: "1" }, { caller: who }))).toBe(code);
  });

  test("is checked after the name and before the input", async () => {
    const host = await labHost({ handlers });
    expect(await codeOf(host.invoke("notes.gett", {}, { caller: caller() }))).toBe("UnknownHook");
    expect(await codeOf(host.invoke("notes.get", {}, { caller: caller() }))).toBe("PermissionDenied");
    expect(await codeOf(host.invoke("notes.get", {}, { caller: reader() }))).toBe("InvalidParams");
  });

  test("reaches only its own tenants, by any door", async () => {
    const host = await labHost({ handlers });
    const tries = (tenants, tenant) => {
      const client = host.client({ caller: reader({ tenants }), tenant });
      return Promise.all(
        [
          client.notes.get({ id: "1" }),
          client.hooks.list(),
          client.hooks.onAction("lab.action", () => {}),
        ].map(codeOf),
      );
    };
    expect(await tries(undefined, "acme")).toEqual(Array(3).fill("PermissionDenied"));
    expect(await tries(["acme"], undefined)).toEqual(Array(3).fill("PermissionDenied"));
    expect(await tries(["acme"], "acme")).toEqual(Array(3).fill("ok"));
    expect(await tries("*", "other")).toEqual(Array(3).fill("ok"));
  });

  test("may not do what is the host's, even if it is named host", async () => {
    const client = (await labHost({ handlers })).client({
      caller: caller({ id: "host", hooks: { calls: ["*"] } }),
    });
    expect(await codeOf(client.notes.purge())).toBe("PermissionDenied");
    expect(await codeOf(client.lab.gate({}))).toBe("PermissionDenied");
    expect(await codeOf(client.hooks.onAction("lab.action", () => {}))).toBe("PermissionDenied");
  });

  test("listens only with the capability, and never to a trusted or owner-only hook", async () => {
    const host = await labHost();
    const listen = (capabilities, name) =>
      codeOf(host.client({ caller: caller({ capabilities }) }).hooks.onAction(name, () => {}));
    expect(await listen(["listen"], "lab.guarded")).toBe("ok");
    expect(await listen([], "lab.guarded")).toBe("PermissionDenied");
    expect(await listen(["listen"], "lab.trusted")).toBe("PermissionDenied");
    expect(await listen(["listen"], "plugin.install")).toBe("PermissionDenied");
  });
});

describe("ctx.client", () => {
  test("has its plugin's rights and tenant, whatever options it is given", async () => {
    const host = await probeHost(
      {
        handlers: {
          ...handlers,
          "notes.get": (_, ctx) => ({ title: `${ctx.caller.id} in ${ctx.tenant.id}` }),
        },
      },
      { capabilities: ["notes:read"], calls: ["notes.get"] },
    );
    const sly = { caller: undefined, tenant: "other" };
    const inAcme = (work) => host.inside(work, { tenant: "acme" });
    expect(await inAcme((ctx) => ctx.client.notes.get({ id: "1" }, sly))).toEqual({ title: "probe in acme" });
    expect(await inAcme((ctx) => codeOf(ctx.client.notes.count(undefined, sly)))).toBe("PermissionDenied");
    expect(await inAcme((ctx) => codeOf(ctx.client.hooks.onAction("lab.guarded", () => {})))).toBe(
      "PermissionDenied",
    );
  });
});

describe("a plugin", () => {
  test("that lacks the capability for one hook leaves no handler behind", async () => {
    const host = await labHost();
    const early = vi.fn();
    const error = await failureOf(
      host.plugins.register(plugin("p", { "lab.action": early, "lab.guarded": () => {} })),
    );
    expect(error).toMatchObject({ code: "InvalidPlugin", plugin: "p", hook: "lab.guarded" });
    expect(error.message).toContain("lacks listen");
    await host.plugins.register(plugin("p"));
    await host.invoke("lab.action", {});
    expect(early).not.toHaveBeenCalled();
  });

  test("adds handlers in setup under its own permissions", async () => {
    const host = await labHost({
      plugins: [plugin("p", {}, { setup: async (api) => api.on("lab.filter", (n) => n + 1) })],
    });
    expect(await host.invoke("lab.filter", 1)).toBe(2);
    const greedy = plugin("q", {}, { setup: (api) => api.on("lab.guarded", () => {}) });
    expect(await codeOf(host.plugins.register(greedy))).toBe("InvalidPlugin");
  });

  test.each([
    [plugin("host"), /id must be/],
    [plugin("a b"), /id must be/],
    [plugin("taken"), /already registered/],
    [{ id: "p" }, /needs a version/],
    [plugin("p", {}, { capabilites: [] }), /unknown key capabilites/],
    [plugin("p", {}, { capabilities: ["notes:reed"] }), /notes:reed/],
    [plugin("p", {}, { calls: ["notez.*"] }), /notez/],
    [plugin("p", {}, { allowedHosts: ["https://example.com/"] }), /allowedHosts/],
    [plugin("p", { "lab.actoin": () => {} }), /no hook named "lab.actoin"/],
    [plugin("p", { "notes.get": () => {} }), /only the host may/],
    [plugin("p", { "lab.action": { priority: 1 } }), /handler must be a function/],
    [plugin("p", { "lab.action": { handler() {}, priorty: 1 } }), /priorty is not an option/],
    [plugin("p", { "lab.action": { handler() {}, timeout: "5s" } }), /timeout must be/],
    [plugin("p", { "lab.action": { handler() {}, exclusive: true } }), /cannot be exclusive/],
    [plugin("p", { "lab.trusted": () => {} }, { remote: true }), /only in-process/],
    [plugin("p", {}, { setup: () => Promise.reject(new Error("No key.")) }), /No key/],
  ])("is refused with the cause (%#)", async (given, cause) => {
    const error = await failureOf(labHost({ plugins: [plugin("taken"), given] }));
    expect(error).toMatchObject({ code: "InvalidPlugin", message: expect.stringMatching(cause) });
  });
});

test("describeManifest gives what is asked for, what is unknown and what is missing", () => {
  const asked = plugin(
    "p",
    { "lab.guarded": () => {}, "lab.nope": () => {} },
    {
      capabilities: ["notes:write", "magic"],
      calls: ["notes.get", "notes.purge", "files.*"],
      allowedHosts: ["example.com"],
    },
  );
  expect(describeManifest(catalog, asked)).toEqual({
    capabilities: [{ name: "notes:write", description: "Change notes." }],
    calls: [{ name: "notes.get", kind: "call", description: "Fetch one note." }],
    handles: [{ name: "lab.guarded", kind: "action", description: "A guarded action." }],
    allowedHosts: ["example.com"],
    unknown: { capabilities: ["magic"], calls: ["notes.purge", "files.*"], handles: ["lab.nope"] },
    missing: [
      { capability: "notes:read", neededBy: ["notes.get"] },
      { capability: "listen", neededBy: ["lab.guarded"] },
    ],
  });
  expect(describeManifest(catalog, reader())).toMatchObject({ calls: [{ name: "notes.get" }], missing: [] });
});
