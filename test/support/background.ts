import { startHost } from "hookspec/runtime";
import { afterEach, onTestFinished, vi } from "vitest";
import { parseCatalog } from "../../generator/catalog/load.js";
import { liveCatalog } from "../../generator/commands/mock/live-catalog.js";

/** A catalog with every kind of background work. */
export const backgroundSpec = `hookspec: 1
info: { name: shop, version: 1.0.0 }
hooks:
  order.paid:
    kind: action
    durable: true
    description: An order has been paid.
    input: { type: object, required: [orderId], properties: { orderId: { type: string } } }
  report.send:
    kind: task
    description: Send a report.
    input: { type: object, required: [to], properties: { to: { type: string } } }
  plugin.act: { kind: action, description: Lends a test the context of a plugin. }
  plugin.install: { role: install }
  plugin.activate: { role: activate }
  cron: { role: cron }
  tasks.list: { role: listTasks }
  tasks.run: { role: runTask }
  tasks.completed: { role: taskCompleted }
  tasks.failed: { role: taskFailed }
  health.list: { role: listHealthChecks }
  health.run: { role: runHealthCheck }
  health.changed: { role: healthChanged }
  health.anomaly: { role: healthAnomaly }
`;

export async function catalogOf(content: string) {
  const { model, diagnostics } = await parseCatalog([{ file: "shop.yaml", content }]);
  if (!model) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return liveCatalog(model);
}

const shop = await catalogOf(backgroundSpec);

/** A host with the plugin `jobs`, made of these handlers. It is closed when the test ends. */
export async function hostWith(hooks, { plugins = [], catalog = shop, version = "1.0.0", ...options } = {}) {
  const lent = new Map();
  const lend = (_, ctx) => void lent.set(ctx.tenant.id, ctx.cron);
  const logs = [];
  const log = (level) => (fields, message) => void logs.push({ level, message, ...fields });
  const host = await startHost(catalog, {
    plugins: [{ id: "jobs", version, hooks: { "plugin.act": lend, ...hooks } }, ...plugins],
    logger: { debug: () => {}, info: log("info"), warn: log("warn"), error: log("error") },
    ...options,
  });
  onTestFinished(() => host.close());

  /** The plugin's `ctx.cron` in a tenant. */
  async function cronOf(tenant = "default") {
    await host.invoke("plugin.act", undefined, { tenant });
    return lent.get(tenant);
  }
  return { host, logs, cronOf };
}

/** Fakes the clock for one test. The result moves it on, running what falls due. */
export function fakeClock(now: string) {
  vi.useFakeTimers({ now: new Date(now) });
  onTestFinished(() => void vi.useRealTimers());
  return (ms: number) => vi.advanceTimersByTimeAsync(ms);
}

const gates = [];
afterEach(() => gates.splice(0).forEach((open) => open()));

/** A promise, and the function that fulfils it. */
export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  gates.push(open);
  return { opened, open };
}

export const [second, minute, hour, day] = [1000, 60_000, 3_600_000, 86_400_000];

export function fail(message = "out of order"): never {
  throw new Error(message);
}
