import { serveBridge } from "hookspec/bridge";
import { serveMcpStdio } from "hookspec/mcp";
import { expect, test } from "vitest";
import { caller, createHost, failureOf, labHost, plugin } from "../support/lab.js";

test.each([
  [{ requireTenants: true }, "no option requireTenants, only handlers,"],
  [{ store: "hooks.db" }, "await sqliteStore(path)"],
])("createHost refuses %j", async (options, message) => {
  await expect(createHost(options)).rejects.toThrow(message);
});

test.each(["acme", { tenantId: "acme" }, { id: "acme" }])(
  "the options %j do not send work to the default tenant",
  async (options) => {
    const heard = [];
    const host = await labHost({ plugins: [plugin("p", { "lab.action": (n) => heard.push(n) })] });
    const attempts = [
      () => host.invoke("lab.action", 1, options),
      () => host.client(options).lab.action(1),
      () => host.claim({ resource: "r" }, { "editor.read": () => "" }, options),
      () => host.plugins.uninstall("p", options),
      () => host.plugins.list(options),
      () => host.plugins.settings("p", options),
      () => host.providers.select("lab.provider", "p", options),
      () => host.health(options),
    ];
    for (const attempt of attempts) {
      expect(await failureOf(Promise.resolve().then(attempt))).toMatchObject({
        code: "InvalidParams",
        message: expect.stringContaining("option"),
      });
    }
    expect(heard).toEqual([]);
    expect(await host.plugins.list()).toMatchObject([{ status: "enabled" }]);
  },
);

test("a transport does not start with a misspelt tenant option", async () => {
  const host = await labHost();
  const options = { caller: caller(), tenantId: "acme" };
  expect(() => serveBridge(host, new MessageChannel().port1, options)).toThrow("no option tenantId");
  expect(() => serveMcpStdio(host, options)).toThrow("no option tenantId");
});

test.each([
  ["calller", "caller"],
  ["Caller", "caller"],
  ["claler", "caller"],
  ["callerId", "caller"],
  ["singal", "signal"],
  ["meta", "metadata"],
  ["correlation_id", "correlationId"],
  ["corelationID", "correlationId"],
])("the option %s is refused beside a tenant, and in a client's method", async (key, meant) => {
  const host = await labHost({ handlers: { "notes.purge": () => {} } });
  const refusal = { code: "InvalidParams", message: `There is no option ${key}. Did you mean ${meant}?` };
  const options = { [key]: caller() };
  expect(
    await failureOf(host.invoke("notes.purge", undefined, { tenant: "acme", ...options })),
  ).toMatchObject(refusal);
  expect(await failureOf(host.client().notes.purge(undefined, options))).toMatchObject(refusal);
});

test("an application's own keys may stand beside a tenant", async () => {
  const host = await labHost();
  expect(
    await host.invoke("lab.filter", 1, {
      tenant: "acme",
      tenantId: 7,
      user: "ada",
      seller: "x",
      plan: "pro",
    }),
  ).toBe(1);
});

test("a caller that is a getter still limits a client", async () => {
  class Session {
    get caller() {
      return caller();
    }
  }
  const host = await labHost({ handlers: { "notes.purge": () => {} } });
  expect((await failureOf(host.client(new Session()).notes.purge())).code).toBe("PermissionDenied");
});
