// SEED=n repeats another series of orders, kills and stops. The timing of the processes is their own.
import { setTimeout as pause } from "node:timers/promises";
import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { backgroundSpec } from "../support/background.js";
import { describeDurableStores, eventually } from "../support/stores.js";
import { fleetOn } from "./fleet.js";
import { currentProgram, hasReleasedSource, releasedProgram } from "./programs.js";

vi.setConfig({ testTimeout: 240_000 });

const seed = Number(process.env.SEED ?? 1);
const stricterSpec = backgroundSpec.replace(
  "[orderId], properties: {",
  "[orderId, total], properties: { total: true,",
);
const v1 = {
  name: "v1",
  version: "1.0.0",
  handlers: ["charge", "email"],
  hasIds: true,
  program: await currentProgram(backgroundSpec),
};
const v2 = {
  name: "v2",
  version: "2.0.0",
  handlers: ["audit", "email", "charge"],
  hasIds: true,
  input: { total: 1 },
  program: await currentProgram(stricterSpec),
};

/** Takes three nodes through the releases, one node at a time, while orders come in. Each is killed or stopped. */
async function simulate(place, [first, ...later], last) {
  const numbers = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 2000 });
  const random = (below) => numbers.pop() % below;
  const { start, noted, undelivered } = fleetOn(await place());
  const nodes = await Promise.all([0, 1, 2].map(() => start(first)));
  let orders = 0;

  for (const release of later) {
    const offset = random(3);
    for (const index of [0, 1, 2].map((each) => (each + offset) % 3)) {
      const before = noted("acknowledged").length;
      for (const node of nodes) {
        const order = () => ({ orderId: `order${++orders}`, tenant: `tenant${random(3)}` });
        node.pay(Array.from({ length: 10 + random(20) }, order));
      }
      await eventually(() => expect(noted("acknowledged").length).toBeGreaterThan(before + 15));
      await pause(random(100));
      await (random(2) === 0 ? nodes[index].kill() : nodes[index].close());
      nodes[index] = await start(release);
    }
  }
  await Promise.all(nodes.map((node) => node.kill()));
  await Promise.all(last.map(start));
  await eventually(() => expect(undelivered()).toEqual([]));

  const delivered = noted("delivered");
  const handlersOf = new Map(noted("acknowledged").map(({ orderId, handlers }) => [orderId, handlers]));
  const handlerOf = new Map(delivered.map(({ idempotencyKey, handler }) => [idempotencyKey, handler]));
  const isAstray = ({ orderId, handler, idempotencyKey }) =>
    handlersOf.get(orderId)?.includes(handler) === false || handlerOf.get(idempotencyKey) !== handler;
  return {
    noted,
    astray: delivered.filter(isAstray),
    releases: new Set(delivered.map(({ release }) => release)),
  };
}

describeDurableStores(`a rolling deploy with seed ${seed}`, (place) => {
  it("takes each acknowledged delivery to its own handler, through new handlers, a new input and a rollback", async () => {
    // What only one of the releases can run waits for a worker of that release.
    const { noted, astray, releases } = await simulate(place, [v1, v2, v1], [v1, v2]);
    expect(astray).toEqual([]);
    expect(releases).toEqual(new Set(["v1", "v2"]));
    expect(noted("warned").filter(({ message }) => message.includes("is parked"))).not.toEqual([]);
  });

  it.runIf(hasReleasedSource())("does so from hookspec 0.1.0, back to it, and on again", async () => {
    const released = { ...v1, name: "0.1.0", hasIds: false, program: await releasedProgram() };
    const { astray, releases } = await simulate(place, [released, v1, released, v1], [v1]);
    expect(astray).toEqual([]);
    expect(releases).toEqual(new Set(["0.1.0", "v1"]));
  });
});
