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
