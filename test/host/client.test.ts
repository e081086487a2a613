import { inspect } from "node:util";
import { describe, expect, test, vi } from "vitest";
import {
  caller,
  createHooksProxy,
  failureOf,
  labHost,
  never,
  plugin,
  unimplemented,
} from "../support/lab.js";

describe("a client over a transport that has only invoke", () => {
  test("sends a method's name and input, and cannot listen", async () => {
    const client = createHooksProxy({ invoke: (name, params) => ({ name, params }) });
    const { get } = client.notes;
    expect(await get({ id: "1" })).toEqual({ name: "notes.get", params: { id: "1" } });
    expect((await failureOf(client.hooks.onAction("lab.action", () => {}))).message).toMatch(/two-way/);
  });

  test("sends nothing when it is awaited, serialised or printed", async () => {
    const invoke = vi.fn();
    const client = createHooksProxy({ invoke });
    expect(await Promise.resolve(client)).toBe(client);
    expect(JSON.stringify([client, await Promise.resolve(client.notes)])).not.toBe("");
    expect(inspect(client, { getters: true, showHidden: true })).toContain("hooks");
    expect(invoke).not.toHaveBeenCalled();
  });
});

describe("client.hooks", () => {
  test("reaches an open filter that a plugin gives among its hooks", async () => {
    const adder = plugin("adder", { "@acme/sum": { kind: "filter", handler: (n) => n + 1 } });
    const host = await labHost({ plugins: [adder] });
    expect(await host.client().hooks.applyFilter("@acme/sum", 1)).toBe(2);
  });

  test("listens in its own tenant, until removed", async () => {
    const host = await labHost();
    const heard = [];
    const remove = await host.client({ tenant: "a" }).hooks.onAction("lab.action", (n) => heard.push(n));
    await host.client({ tenant: "a" }).hooks.doAction("lab.action", 1);
    await host.client({ tenant: "b" }).hooks.doAction("lab.action", 2);
    remove();
    await host.client({ tenant: "a" }).hooks.doAction("lab.action", 3);
    expect(heard).toEqual([1]);
  });

  test("removes only the caller's own filters", async () => {
    const double = (n) => n * 2;
    const host = await labHost({ plugins: [plugin("one", { "lab.filter": double })] });
    const as = (id) => host.client({ caller: caller({ id }) }).hooks;
    await as("one").addFilter("lab.filter", double);
    await as("two").addFilter("lab.filter", double);
    await as("two").addFilter("lab.filter", (n) => n + 1);
    expect(await as("three").removeFilter("lab.filter", double)).toBe(false);
    expect(await as("two").removeFilter("lab.filter", double)).toBe(true);
    expect(await as("one").applyFilter("lab.filter", 1)).toBe(5);
    expect(await as("one").removeFilter("lab.filter")).toBe(true);
    expect(await as("one").applyFilter("lab.filter", 1)).toBe(3);
  });

  test("refuses a hook of another kind", async () => {
    const { hooks } = (await labHost()).client();
    expect((await failureOf(hooks.doAction("lab.filter", 1))).message).toBe(
      "The kind of lab.filter is filter, not action.",
    );
    expect((await failureOf(hooks.addFilter("lab.gate", () => {}))).code).toBe("InvalidParams");
  });

  test("lists what the caller may invoke, and ranks a search", async () => {
    const host = await labHost();
    const names = async (found) => (await found).map(({ name }) => name);
    const { hooks } = host.client({
      caller: caller({ capabilities: ["notes:read"], hooks: { calls: ["notes.*"] } }),
    });
    expect(await names(hooks.list())).toEqual(expect.arrayContaining(["notes.get", "lab.action"]));
    expect(await names(hooks.search("purge gate editor"))).toEqual([]);
    expect(await names(hooks.search("RECENT"))).toEqual(["notes.listRecent"]);
    expect((await names(hooks.search("fetch notes")))[0]).toBe("notes.get");
    expect(await names(host.client().hooks.search("read"))).toEqual(["editor.read"]);
  });
});

describe("an open hook", () => {
  test("carries any JSON, under the open section's permissions", async () => {
    const host = await labHost();
    const heard = [];
    const member = host.client({ caller: caller({ capabilities: ["listen"] }) }).hooks;
    await member.onAction("@acme/sync.complete", (input) => heard.push(input));
    host.on("@acme/sync.complete", (text) => `${text}!`, { kind: "filter" });
    await member.doAction("@acme/sync.complete", { files: 2 });
    expect(heard).toEqual([{ files: 2 }]);
    expect(await member.applyFilter("@acme/sync.complete", "hi")).toBe("hi!");
    expect(await member.applyFilter("acme.unheard", "hi")).toBe("hi");
    expect((await failureOf(host.client({ caller: caller() }).hooks.doAction("acme.x", 1))).code).toBe(
      "PermissionDenied",
    );
    expect((await failureOf(member.doAction("acme.x", new Date()))).code).toBe("InvalidParams");
  });

  test.each(["notes.payed", "Notes:saved", "bare", "constructor", "__proto__", "a b.c", "a..b", ""])(
    "cannot be named %j",
    async (name) => {
      expect((await failureOf((await labHost()).invoke(name, {}))).code).toBe("UnknownHook");
    },
  );
});

describe("a claim", () => {
  const serving = (text) => ({ "editor.read": () => text });

  test("serves the calls that agree with it, newest first, within its tenant", async () => {
    const host = await labHost({ handlers: unimplemented });
    const read = (input, tenant) => host.invoke("editor.read", input, { tenant }).catch(({ code }) => code);
    host.claim({ resource: "r1" }, serving("any pane"));
    const release = host.claim({ resource: "r1", pane: "left" }, serving("left"));
    expect(await read({ resource: "r1" })).toBe("left");
    expect(await read({ resource: "r1", pane: "right" })).toBe("any pane");
    expect(await read({ resource: "r2" })).toBe("TargetNotAvailable");
    expect(await read({ resource: "r1" }, "other")).toBe("TargetNotAvailable");
    release();
    expect(await read({ resource: "r1", pane: "left" })).toBe("any pane");
  });

  test("goes before the host's own handler, and is TargetTimeout when it does not answer", async () => {
    const host = await labHost({ handlers: serving("fallback") });
    host.claim({ resource: "r1" }, { "editor.read": never });
    expect(await host.invoke("editor.read", { resource: "r2" })).toBe("fallback");
    expect((await failureOf(host.invoke("editor.read", { resource: "r1" }))).code).toBe("TargetTimeout");
  });

  test("is refused whole: without the capability, with a misspelt field, or for a call with no target", async () => {
    const host = await labHost();
    const { hooks } = host.client({ caller: caller() });
    expect((await failureOf(hooks.claim({ resource: "r1" }, serving("x")))).code).toBe("PermissionDenied");
    expect(() => host.claim({ resorce: "r1" }, serving("x"))).toThrow(/resorce/);
    expect(() => host.claim({ resource: "r1" }, { ...serving("x"), "notes.count": () => 1 })).toThrow(
      /cannot be claimed/,
    );
    expect((await host.explain("editor.read")).handlers).toEqual([]);
  });
});

test("a deprecated hook warns once", async () => {
  const host = await labHost({ handlers: { "notes.old": () => {} } });
  await host.invoke("notes.old");
  await host.invoke("notes.old");
  expect(host.logs).toMatchObject([{ level: "warn", message: "notes.old is deprecated: Use notes.get." }]);
});
