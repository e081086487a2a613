import { setTimeout as pause } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { hostWith } from "../support/background.js";
import { describeStores, eventually } from "../support/stores.js";

// Ten workers begin this many deliveries of 50 ms in two seconds. Unlike a time, a count holds on a loaded machine.
const inTwoSeconds = 400;

describeStores("a tenant's work", (place) => {
  /** A host that is busy with the backlogs of some tenants. `begun` has the tenant of each run, in order. */
  async function busyHost(backlogs) {
    const { open } = await place();
    const begun = [];
    let ms = 50;
    const handler = (_, { tenant }) => (begun.push(tenant.id), ms > 0 ? pause(ms) : undefined);
    const hooks = { "order.paid": handler, cron: handler };
    const web = await hostWith(hooks, { store: await open(), tasks: { worker: false } });
    const pay = (tenant, length) =>
      Promise.all(Array.from({ length }, () => web.host.invoke("order.paid", { orderId: "1" }, { tenant })));
    for (const [tenant, count] of backlogs) await pay(tenant, count);
    await hostWith(hooks, { store: await open() });
    // The memory store delivers all the rest when it closes.
    onTestFinished(() => void (ms = 0));
    await eventually(() => expect(begun.length).toBeGreaterThan(10));
    return { begun, pay, cronOf: web.cronOf };
  }

  it("does not wait behind another's 5,000 deliveries", async () => {
    const { begun, pay, cronOf } = await busyHost([["noisy", 5000]]);
    await (await cronOf("quiet")).schedule("once", { schedule: new Date().toISOString() });
    await pay("quiet", 1);
    const before = begun.length;
    await eventually(() => expect(begun.filter((tenant) => tenant === "quiet")).toHaveLength(2));
    expect(begun.lastIndexOf("quiet") - before).toBeLessThan(inTwoSeconds);
  });

  it("gets its share beside more backlogs than there are workers", async () => {
    const { begun, pay } = await busyHost(Array.from({ length: 12 }, (_, index) => [`noisy${index}`, 80]));
    await pay("late", 80);
    const before = begun.length;
    const late = () => begun.flatMap((tenant, index) => (tenant === "late" ? [index] : []));
    await eventually(() => expect(late().length).toBeGreaterThanOrEqual(5));
    expect(late()[4] - before).toBeLessThan(inTwoSeconds);
  });
});
