import { bridgeTransport, serveBridge } from "hookspec/bridge";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { hostWith } from "../support/background.js";
import { caller, createHooksProxy, failureOf, labHost, plugin } from "../support/lab.js";
import { eventually } from "../support/stores.js";

const applet = caller({ capabilities: ["notes:write"], hooks: { calls: ["*"] } });

describe.each([
  ["in process", (host) => host.client({ caller: applet })],
  [
    "over a bridge",
    (host) => {
      const { port1, port2 } = new MessageChannel();
      onTestFinished(serveBridge(host, port1, { caller: applet }).close);
      return createHooksProxy(bridgeTransport(port2));
    },
  ],
])("a client's registration, %s,", (_, clientOf) => {
  test("is its own remover, with no await", async () => {
    const host = await labHost();
    const client = clientOf(host);
    await client.lab.filter(0);
    const heard = vi.fn();
    const removers = [
      client.hooks.onAction("lab.action", heard),
      client.hooks.addFilter("lab.filter", (n) => n + 1),
      client.hooks.claim({ resource: "r" }, { "editor.read": () => "text" }),
    ];
    for (const off of removers) off();
    const results = [
      client.lab.action({}),
      client.lab.filter(0),
      client.editor.read({ resource: "r" }).catch(({ code }) => code),
    ];
    expect([await Promise.all(results), heard.mock.calls]).toEqual([
      [undefined, 0, "TargetNotAvailable"],
      [],
    ]);
  });

  test("still resolves to a remover, and rejects with the refusal", async () => {
    const client = clientOf(await labHost());
    const off = await client.hooks.addFilter("lab.filter", (n) => n + 1);
    expect(await client.lab.filter(0)).toBe(1);
    off();
    expect(await client.lab.filter(0)).toBe(0);
    await expect(client.hooks.onAction("lab.guarded", () => {})).rejects.toMatchObject({
      code: "PermissionDenied",
    });
  });

  test("logs a refusal that nobody awaits, and no other", async () => {
    const stderr = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => stderr.mockRestore());
    const host = await labHost();
    const { hooks } = clientOf(host);
    await failureOf(hooks.onAction("lab.trusted", () => {}));
    hooks.onAction("lab.guarded", () => {})();
    const logged = () =>
      [...host.logs, ...stderr.mock.calls.map(([fields]) => fields)].map(({ err }) => err.message);
    await eventually(() => expect(logged()).toEqual([expect.stringContaining("lab.guarded")]));
  });
});

test("ctx.log takes whatever a catch has caught", async () => {
  const error = new Error("Down.");
  const handler = (_, ctx) => [error, "text", null].forEach((caught) => ctx.log.warn("Failed.", caught));
  const host = await labHost({ plugins: [plugin("a", { "lab.action": handler })] });
  await host.invoke("lab.action", {});
  expect(host.logs).toMatchObject([{ message: "Failed.", err: error }, { value: "text" }, { plugin: "a" }]);
});

test("a gate's reason may be null", async () => {
  const host = await labHost({ handlers: { "lab.gate": (allow) => ({ allow, reason: null }) } });
  expect([await host.invoke("lab.gate", true), await host.invoke("lab.gate", false)]).toEqual([
    { allow: true },
    { allow: false, blockedBy: "host" },
  ]);
});

test("null in a role's optional field means that it is not set, and in a required one is still wrong", async () => {
  const task = { taskId: "t", name: "Task", schedule: { cron: "0 0 * * *", timezone: null } };
  const { host } = await hostWith({
    "tasks.list": () => [task, { ...task, taskId: "u" }],
    "tasks.run": () => ({ success: true, data: null, errorMessage: null, durationMs: null }),
    "health.run": () => ({ status: null, message: null }),
  });
  const own = { plugin: "jobs" };
  expect((await host.tasks.schedules()).map(({ timezone }) => timezone)).toEqual(["UTC", "UTC"]);
  const input = { taskId: "t", scheduledAt: "2030-01-01T00:00:00Z", attempt: 1 };
  expect(await host.invoke("tasks.run", input, own)).toEqual({ success: true, data: null });
  await expect(host.invoke("health.run", { checkId: "c" }, own)).rejects.toMatchObject({
    code: "InvalidResult",
  });
  expect(task.schedule.timezone).toBeNull();
});
