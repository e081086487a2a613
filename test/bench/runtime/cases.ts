import type { Case, Contender } from "../suite.js";
import * as peers from "./peers.js";
import { filterName, generatedHost, pluginsFor } from "./subject.js";
import { asyncHandlers, callHandler, repeat, syncHandlers, timed } from "./work.js";

/** `filterName(0)` as a literal, which is how users and the peers write a name, and is faster to look up. */
const filter = "area0.filter0";

const dispatching =
  (name: string, handlers: readonly unknown[]): Contender =>
  async (scratch) => {
    const host = await (await generatedHost(scratch))({ plugins: pluginsFor([name], handlers) });
    return timed((item) => host.invoke(name, item));
  };

/** Through a client, for a caller whose capability and allowlist are checked each time. */
const call: Contender = async (scratch) => {
  const host = await (await generatedHost(scratch))({ handlers: { "item.call": callHandler as never } });
  const caller = {
    id: "bench",
    apiVersion: 1,
    capabilities: ["use"],
    hooks: { calls: ["item.call"] },
  } as const;
  const client = host.client({ caller }) as unknown as { item: { call: (input: unknown) => unknown } };
  return timed((item) => client.item.call(item));
};

/** Every dispatch goes to another tenant and another hook than the one before. */
const spread =
  (tenantCount: number, hookCount: number): Contender =>
  async (scratch) => {
    const names = Array.from({ length: hookCount }, (_, index) => filterName(index));
    const tenants = Array.from({ length: tenantCount }, (_, index) => `tenant${index}`);
    const host = await (
      await generatedHost(scratch, hookCount)
    )({ plugins: pluginsFor(names, asyncHandlers) });
    const dispatch = (item: unknown, index: number) =>
      host.invoke(names[(index * 7) % hookCount]!, item, { tenant: tenants[index % tenantCount] });
    // Loads every tenant, and warms every hook.
    await repeat(dispatch, tenantCount + 500 * hookCount);
    return timed(dispatch);
  };

const scaling = (name: string, tenantCount: number, hookCount: number): Case => ({
  name,
  unit: "ns",
  rounds: 3,
  contenders: { many: spread(tenantCount, hookCount), one: spread(1, 1) },
  targets: [{ peer: "one" }],
});

const heapAfter =
  (dispatches: number): Contender =>
  async (scratch) => {
    const name = filterName(0);
    const host = await (await generatedHost(scratch))({ plugins: pluginsFor([name], asyncHandlers) });
    const { signal } = new AbortController();
    await repeat((item) => host.invoke(name, item, { signal }), dispatches);
    globalThis.gc!();
    const value = process.memoryUsage().heapUsed / 2 ** 20;
    await host.close();
    return { value };
  };

const starting =
  (hookCount: number): Contender =>
  async (scratch) => {
    const createHost = await generatedHost(scratch, hookCount - 2);
    const names = Array.from({ length: hookCount - 2 }, (_, index) => filterName(index));
    const plugins = pluginsFor(names, syncHandlers.slice(0, 1));
    const start = performance.now();
    await createHost({ plugins });
    return { value: performance.now() - start };
  };

export const cases: readonly Case[] = [
  {
    name: "filter, async handlers",
    unit: "ns",
    contenders: { hookspec: dispatching(filter, asyncHandlers), tapable: peers.tapableAsync },
    targets: [{ peer: "tapable" }],
  },
  {
    name: "filter, sync handlers, awaited",
    unit: "ns",
    contenders: {
      hookspec: dispatching(filter, syncHandlers),
      wordpress: peers.wordpress,
      tapable: peers.tapableSync,
    },
    targets: [{ peer: "wordpress" }, { peer: "tapable" }],
  },
  {
    name: "action, async handlers",
    unit: "ns",
    contenders: { hookspec: dispatching("item.action", asyncHandlers), hookable: peers.hookable },
    targets: [{ peer: "hookable" }],
  },
  {
    name: "validated call",
    unit: "ns",
    contenders: { hookspec: call, orpc: peers.orpc, trpc: peers.trpc },
    targets: [{ peer: "orpc" }, { peer: "trpc" }],
  },
  scaling("10,000 tenants", 10_000, 1),
  scaling("1,000 hooks in use", 1, 1000),
  scaling("10,000 tenants and 1,000 hooks", 10_000, 1000),
  {
    name: "heap after a million dispatches",
    unit: "MB",
    rounds: 3,
    contenders: { million: heapAfter(1_000_000), "ten thousand": heapAfter(10_000) },
    targets: [{ peer: "ten thousand", ratio: 1.05 }],
  },
  {
    name: "createHost on 1,000 hooks",
    unit: "ms",
    rounds: 3,
    contenders: { thousand: starting(1000), fifty: starting(50) },
    targets: [{ peer: "fifty", ratio: 20 }],
  },
];
