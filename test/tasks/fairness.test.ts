import { expect, it, vi } from "vitest";
import { fakeClock, gate, hostWith } from "../support/background.js";
import { describeStores, eventually } from "../support/stores.js";

const pay = (host, tenant, length, orderId = "1") =>
  Promise.all(Array.from({ length }, () => host.invoke("order.paid", { orderId }, { tenant })));

/** A handler whose runs last until the test ends them, one by one or all. */
function hanging() {
  const { opened, open } = gate();
  const ends = [];
  const handler = () => Promise.race([opened, new Promise((resolve) => ends.push(resolve))]);
  return { hook: { handler, timeout: 0 }, ends, open };
}

describeStores("the places of a worker", (place) => {
  /** The plugin `slow` hangs, and `jobs` does not. Each is enabled in the tenants that are given for it. */
  async function start(slowIn, quickIn) {
    const slow = hanging();
    const quick = vi.fn();
    const { open } = await place();
    const options = {
      plugins: [{ id: "slow", version: "1.0.0", hooks: { "order.paid": slow.hook } }],
      autoEnable: false,
    };
    const { host } = await hostWith({ "order.paid": quick }, { ...options, store: await open() });
    for (const tenant of slowIn) await host.plugins.enable("slow", { tenant });
    for (const tenant of quickIn) await host.plugins.enable("jobs", { tenant });
    return { host, slow, quick };
  }

  it("all go to a tenant that is alone, and the first free one to a tenant that has none", async () => {
    const { host, slow, quick } = await start(["bad"], ["good"]);
    await pay(host, "bad", 40);
    await eventually(() => expect(slow.ends).toHaveLength(10));
    await pay(host, "good", 50);
    // A worker may hand out a place or two before it has seen the newcomer.
    for (let ended = 0; quick.mock.calls.length === 0 && ended < 5; ended++) {
      slow.ends[ended]();
      await eventually(() => expect(quick.mock.calls.length + slow.ends.length).toBeGreaterThan(10 + ended));
    }
    await eventually(() => expect(quick).toHaveBeenCalledTimes(50));
    await eventually(async () =>
      expect(await host.tasks.runs({ tenant: "bad", status: "running" })).toHaveLength(10),
    );
  });

  it("are shared between the plugins of one tenant", async () => {
    const { host, slow, quick } = await start(["acme"], ["acme"]);
    const stored = pay(host, "acme", 60);
    await eventually(() => expect(slow.ends.length).toBeGreaterThan(4));
    await stored;
    slow.ends[0]();
    await eventually(() => expect(quick).toHaveBeenCalledTimes(60));
  });

  it("go to a quick tenant before any of more hanging ones than there are places", async () => {
    const bad = Array.from({ length: 12 }, (_, index) => `bad${index}`);
    const { host, slow, quick } = await start(bad, ["good"]);
    for (const tenant of bad) await pay(host, tenant, 30);
    await pay(host, "good", 50);
    await eventually(() => expect(slow.ends).toHaveLength(10));
    // Each ends at its timeout, say. In plain rotation, the 50 would take 600 of these.
    let ended = 0;
    await vi.waitFor(
      () => {
        if (quick.mock.calls.length < 50 && slow.ends.length - ended === 10) slow.ends[ended++]();
        expect(quick).toHaveBeenCalledTimes(50);
      },
      { timeout: 45_000, interval: 100 },
    );
    expect(ended).toBeLessThan(150);
  });
});

it("shares the memory queue with work that arrives during a flood of runs that never wait", async () => {
  const begun = [];
  function handler(_, { tenant }) {
    // Each of the quiet tenant's deliveries brings the next.
    if (tenant.id === "quiet" && begun.filter((id) => id === "quiet").length < 2) void pay(host, "quiet", 1);
    begun.push(tenant.id);
  }
  const { host } = await hostWith({ "order.paid": handler });
  for (const tenant of ["noisy", "quiet"]) await host.plugins.list({ tenant });
  await Promise.all([pay(host, "noisy", 3000), pay(host, "quiet", 1)]);
  await eventually(() => expect(begun).toHaveLength(3003));
  expect(begun.lastIndexOf("quiet")).toBeLessThan(2000);
});

it("keeps a place for a second for a tenant that has just used it, and no longer", async () => {
  const advance = fakeClock("2030-01-01T00:00:00Z");
  const slow = hanging();
  const quick = vi.fn();
  const handler = (_, ctx) => (ctx.tenant.id === "bad" ? slow.hook.handler() : quick());
  const { host } = await hostWith({ "order.paid": { handler, timeout: 0 } });
  await pay(host, "good", 1);
  await advance(10);
  await pay(host, "bad", 20);
  for (let count = 2; count <= 6; count++) {
    await advance(500);
    await pay(host, "good", 1);
    await advance(10);
    expect([quick.mock.calls.length, slow.ends.length]).toEqual([count, 9]);
  }
  await advance(1200);
  expect(slow.ends).toHaveLength(10);
});
