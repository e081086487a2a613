import { expect, it, vi } from "vitest";
import { backgroundSpec } from "../support/background.js";
import { describeWithPostgres } from "../support/postgres.js";
import { eventually, postgresPlace } from "../support/stores.js";
import { fleetOn } from "./fleet.js";
import { currentProgram } from "./programs.js";

vi.setConfig({ testTimeout: 300_000 });

const spec = `${backgroundSpec}  order.check: { kind: gate, description: May it be ordered? }
  plugin.upgrade: { role: upgrade }
`;
const [one, two] = ["1.0.0", "2.0.0"];
const tenants = Array.from({ length: 500 }, (_, index) => `t${index}`);

describeWithPostgres("a release that needs consent, on two nodes with 500 tenants and steady traffic", () => {
  it("is tried, fails, is left and becomes the default, and no gate, delivery or upgrade suffers", async () => {
    const program = await currentProgram(spec, "pg", "releases-node.js");
    const { start, noted, undelivered } = fleetOn(await postgresPlace());
    const node = (...versions) => start({ program, versions, tenants: tenants.length, failsIn: "t3" });
    const moreTraffic = async () => {
      const { length } = noted("acknowledged");
      await eventually(() => expect(noted("acknowledged").length).toBeGreaterThan(length + 100));
    };
    let [a, b] = [await node(one), await node(one)];
    const deploy = async (...versions) => {
      await a.close();
      a = await node(...versions);
      await moreTraffic();
      await b.close();
      b = await node(...versions);
    };
    for (const tenant of tenants) await a.ask("list", { tenant });

    await deploy(one, two);
    for (const tenant of tenants.slice(0, 10)) {
      await a.ask("pin", "shop", two, { tenant });
      const enabling = a.ask("enable", "shop", { tenant });
      if (tenant === "t6") b = await b.kill().then(() => node(one, two));
      expect(await enabling).toBe(tenant === "t3" ? "Bad row." : undefined);
    }
    await b.ask("pin", "shop", one, { tenant: "t4" });
    await moreTraffic();

    await deploy(two, one);
    for (const tenant of tenants.slice(10, 60)) await b.ask("enable", "shop", { tenant });
    await moreTraffic();
    const upgraded = tenants.slice(0, 60).filter((tenant) => tenant !== "t3");
    await a.ask("list", { tenant: "t3" });
    const { items } = await a.ask("installations", "shop", { limit: 1000 });
    expect(items.filter(({ status }) => status === "enabled")).toHaveLength(500);
    expect(new Set(items.flatMap(({ tenant, version }) => (version === two ? [tenant] : [])))).toEqual(
      new Set(upgraded.filter((tenant) => tenant !== "t4")),
    );

    const due = new Set(undelivered());
    await eventually(() => expect(undelivered().filter((delivery) => due.has(delivery))).toEqual([]));
    await Promise.all([a.close(), b.close()]);
    expect(noted("misjudged")).toEqual([]);
    expect(noted("upgraded").map(({ tenant }) => tenant)).toEqual(upgraded);
    // A run that the kill cut off may be repeated, but only afterwards.
    const endOf = new Map();
    for (const { orderId, began, ended } of noted("delivered")) {
      expect(began).toBeGreaterThanOrEqual(endOf.get(orderId) ?? 0);
      endOf.set(orderId, ended);
    }
    expect(new Set(noted("delivered").map(({ version }) => version))).toEqual(new Set([one, two]));
  });
});
