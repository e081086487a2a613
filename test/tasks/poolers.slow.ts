import { postgresStore } from "hookspec/postgres";
import { describe, expect, it, vi } from "vitest";
import { backgroundSpec, hostWith } from "../support/background.js";
import { pgbouncer, pooled } from "../support/pgbouncer.js";
import { describeWithPostgres } from "../support/postgres.js";
import { eventually, postgresPlace } from "../support/stores.js";
import { fleetOn } from "./fleet.js";
import { currentProgram } from "./programs.js";

describeWithPostgres("background work", () => {
  it("runs on the oldest pg that the peer range allows", async () => {
    const { start, noted } = fleetOn(await postgresPlace());
    const program = await currentProgram(backgroundSpec, "pg-oldest");
    const node = await start({ name: "v1", version: "1.0.0", handlers: ["charge", "email"], program });
    node.pay([{ orderId: "1", tenant: "acme" }]);
    await eventually(() => expect(noted("delivered")).toHaveLength(2));
    await node.close();
  });

  describe.runIf(pgbouncer || process.env.CI)("behind PgBouncer", () => {
    async function open(settings) {
      const { target, schema } = await postgresPlace();
      return postgresStore(await pooled(target, settings), { schema });
    }

    it("runs in session mode", async () => {
      const ran = vi.fn();
      const store = await open({ pool_mode: "session" });
      const { host, cronOf } = await hostWith({ "order.paid": ran, cron: ran }, { store });
      await host.invoke("order.paid", { orderId: "1" });
      await (await cronOf()).schedule("once", { schedule: new Date().toISOString() });
      await eventually(() => expect(ran).toHaveBeenCalledTimes(2));
    });

    it.each([
      [{ pool_mode: "transaction" }, "pool_mode = session"],
      [{ pool_mode: "transaction", default_pool_size: 1 }, "pool_mode = session"],
      [{ pool_mode: "transaction", server_round_robin: 1, min_pool_size: 5 }, "pool_mode = session"],
      [{ pool_mode: "statement" }, "statement pooling mode"],
    ])("refuses to start with %j, and says why", async (settings, reason) => {
      await expect(open(settings)).rejects.toThrow(reason);
    });

    it("refuses to start a worker for which the pool has no room", async () => {
      const store = await open({ pool_mode: "session", default_pool_size: 3, query_wait_timeout: 1 });
      await expect(hostWith({}, { store })).rejects.toThrow("A worker needs at least two more connections");
    });
  });
});
