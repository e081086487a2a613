import { postgresStore } from "hookspec/postgres";
import { expect, it, vi } from "vitest";
import { hostWith } from "../support/background.js";
import { describeWithPostgres } from "../support/postgres.js";
import { relayTo } from "../support/relay.js";
import { eventually, postgresPlace } from "../support/stores.js";

/** A host that reaches Postgres through a relay, and a second that reaches it directly. */
async function relayedHost(hooks) {
  const { target, schema, open } = await postgresPlace();
  const relay = await relayTo(target);
  const { host } = await hostWith(hooks, { store: await postgresStore(relay.url, { schema }) });
  const other = await hostWith(hooks, { store: await open(), tasks: { worker: false } });
  await host.invoke("plugin.act");
  return { relay, host, other: other.host, schema };
}

describeWithPostgres("a network that goes silent", () => {
  it.each([
    ["the connection that listens", (schema) => `LISTEN "${schema}"`],
    ["every open connection", () => ""],
  ])("on %s does not leave a disabled plugin running", async (_, sentOn) => {
    const act = vi.fn();
    const { relay, host, other, schema } = await relayedHost({ "plugin.act": act });
    const runs = async () => {
      act.mockClear();
      await host.invoke("plugin.act");
      return act.mock.calls.length > 0;
    };
    expect(relay.silenceWhere(sentOn(schema))).toBeGreaterThan(0);
    await other.plugins.disable("jobs");
    expect(await runs()).toBe(true);
    await vi.waitFor(async () => expect(await runs()).toBe(false), { timeout: 20_000 });
    await other.plugins.enable("jobs");
    await eventually(async () => expect(await runs()).toBe(true));
  });

  it("fails a write within seconds, serves the loaded tenants meanwhile, and recovers", async () => {
    const [act, paid] = [vi.fn(), vi.fn()];
    const { relay, host } = await relayedHost({ "plugin.act": act, "order.paid": paid });
    relay.silence();
    await expect(host.invoke("order.paid", { orderId: "lost" })).rejects.toThrow(
      "The Postgres store failed: The server has not answered",
    );
    await host.invoke("plugin.act");
    expect(act).toHaveBeenCalledTimes(2);
    relay.restore();
    await eventually(() => host.invoke("order.paid", { orderId: "later" }));
    await eventually(() => expect(paid).toHaveBeenCalled());
  }, 55_000);

  it("does not keep the host from closing, or its callers waiting", async () => {
    const { relay, host } = await relayedHost({ "order.paid": () => {} });
    relay.silence();
    const calls = ["default", "a", "b", "c", "d", "e", "f"].map((tenant) =>
      host.invoke("order.paid", { orderId: "1" }, { tenant }).catch(({ code }) => code),
    );
    await host.close();
    expect(new Set(await Promise.all(calls))).toEqual(new Set(["HandlerError"]));
  }, 25_000);
});
