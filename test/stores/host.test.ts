import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";
import { memoryStore } from "hookspec/runtime";
import pg from "pg";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { SqliteConnection } from "../../runtime/stores/sqlite/sqlite-connection.js";
import { fakeClock, hostWith, minute, second } from "../support/background.js";
import { describeDurableStores, eventually } from "../support/stores.js";
import { hostWithContext, range } from "./contexts.js";

const never = () => new Promise(() => {});

/** Keeps every writer waiting, until the function that it gives is called. */
async function lockWriters({ kind, target, schema }) {
  if (kind === "sqlite") {
    const client = createClient({ url: pathToFileURL(target).href });
    const transaction = await client.transaction("write");
    return () => transaction.rollback().then(() => client.close());
  }
  const client = new pg.Client(target);
  await client.connect();
  await client.query(`BEGIN; LOCK ${schema}.jobs, ${schema}.state, ${schema}.locks IN SHARE MODE`);
  return () => client.end();
}

/** Gives a function that lists the statements sent from now on, less BEGIN, COMMIT and those of no tenant. */
function recordStatements(tenant) {
  const { prototype } = SqliteConnection;
  const spies = [
    vi.spyOn(pg.Client.prototype, "query"),
    vi.spyOn(prototype, "execute"),
    vi.spyOn(prototype, "write"),
  ];
  onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
  const [postgres, ...sqlite] = spies.map((spy) => spy.mock.calls);
  return () => [
    ...postgres.filter(([, args]) => String(args).includes(tenant)).map(([sql]) => sql),
    ...sqlite
      .flat()
      .flatMap(([sent]) => (JSON.stringify(sent).includes(tenant) ? sent : []))
      .map(({ sql }) => sql),
  ];
}

describeDurableStores("a host", (place) => {
  it("gives a new tenant 20 plugins in at most 10 statements, background work included", async () => {
    const plugins = range(19, (index) => ({ id: `p${index}`, version: "1.0.0" }));
    const { open } = await place();
    const { host } = await hostWith({}, { store: await open(), plugins, tasks: { worker: false } });
    const statements = recordStatements("acme");
    await host.invoke("plugin.act", undefined, { tenant: "acme" });
    await host.close();
    expect(statements().length).toBeGreaterThan(3);
    expect(statements().slice(10)).toEqual([]);
    expect([...(await (await open()).readTenant("acme")).plugins.values()]).toEqual(
      Array(20).fill("enabled"),
    );
  });

  it("answers a caller's signal while the store is waited for, and the work goes on", async () => {
    const where = await place();
    const paid = vi.fn();
    const { host, inside } = await hostWithContext({ store: await where.open() }, { "order.paid": paid });
    await inside(() => {});
    const unlock = await lockWriters(where);
    const signal = AbortSignal.timeout(50);
    const calls = [
      host.invoke("order.paid", { orderId: "1" }, { signal }),
      host.invoke("order.paid", { orderId: "2" }, { signal, tenant: "new" }),
      inside((ctx) => ctx.kv.set("k", 1), { signal }),
    ];
    const codes = await Promise.all(calls.map((call) => call.catch(({ code }) => code)));
    await unlock();
    expect(codes).toEqual(["Aborted", "Aborted", "Aborted"]);
    await eventually(() => expect(paid).toHaveBeenCalledOnce());
  });
});

describe("host.close", () => {
  it("gives up on a store that never answers, and says so", async () => {
    const pass = fakeClock("2030-01-01T00:00Z");
    const store = { ...memoryStore(), readTenant: never, close: vi.fn(never) };
    const { host, logs } = await hostWith({}, { store });
    void host.invoke("plugin.act");
    const closed = vi.fn();
    void host.close().then(closed);
    await pass(10 * second);
    expect([closed.mock.calls.length, store.close.mock.calls.length]).toEqual([1, 1]);
    expect(logs[0]).toMatchObject({ level: "warn", message: expect.stringContaining("for its store") });
  });

  it("waits for a handler for as long as its timeout allows", async () => {
    const pass = fakeClock("2030-01-01T00:00Z");
    const handler = () => new Promise((resolve) => setTimeout(resolve, minute));
    const { host, logs } = await hostWith({ "plugin.act": { timeout: 2 * minute, handler } });
    const events = [];
    void host.invoke("plugin.act").then(() => events.push("handled"));
    void host.close().then(() => events.push("closed"));
    await pass(minute + second);
    expect([events, logs]).toEqual([["handled", "closed"], []]);
  });
});
