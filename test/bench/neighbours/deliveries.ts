// A healthy tenant's deliveries beside a noisy one's, against the same with the worker to itself.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import type { Host, Store } from "hookspec/runtime";
import { startCluster } from "../../support/postgres-cluster.js";
import { generatedFrom } from "../runtime/subject.js";
import type { Case, Contender } from "../suite.js";

const inDist = (path: string) => new URL(`../../../dist/${path}.js`, import.meta.url);
const built = (entry: string) => import(inDist(`runtime/${entry}`).href);

/** The healthy tenant always has this many deliveries stored or running. */
const inFlight = 50;
const [warmUpMs, measuredMs, timeout] = [1000, 3000, 1000];
const hooks = {
  "order.paid": { kind: "action", durable: true, description: "An order.", input: true, timeout },
  "plugin.fill": { kind: "action", description: "Fills the quota.", input: true, timeout: 0 },
};

const sandboxed = `
  const value = "x".repeat(1000);
  const write = ({ kv }) => kv.set(String(Math.random()), value);
  export default { id: "noisy", version: "1.0.0", hooks: {
    async "plugin.fill"(_, ctx) { for (let count = 0; count < 990; count++) await write(ctx); },
    "order.paid"({ noise }, ctx) {
      if (noise === "hangs") return new Promise(() => {});
      while (noise === "spins");
      return write(ctx);
    },
  } };`;

/** How many deliveries each kind of neighbour stores at first. One that floods replaces each that has run. */
const backlogs = { hangs: 200, spins: 200, floods: 3000, "is at its quota": 3000 };
type Noise = keyof typeof backlogs;

const pay = (host: Host, tenant: string, length: number, noise?: Noise) =>
  Promise.all(Array.from({ length }, () => host.invoke("order.paid", { noise: noise ?? null }, { tenant })));

/** The milliseconds that each of the healthy tenant's deliveries takes. */
async function measure(scratch: string, store: Store | undefined, noise: Noise | undefined): Promise<number> {
  const createHost = await generatedFrom(scratch, hooks);
  writeFileSync(join(scratch, "noisy.js"), sandboxed);
  const pack = [fileURLToPath(inDist("generator/cli/main")), "pack", "noisy.js", "--out", "noisy.json"];
  execFileSync(process.execPath, pack, { cwd: scratch, stdio: "pipe" });
  const { sandboxedPlugin } = await built("sandbox");

  let [delivered, isOver] = [0, false];
  const failures: unknown[] = [];
  function again(_: unknown, { tenant }: { tenant: { id: string } }) {
    if (tenant.id === "healthy") delivered++;
    if (isOver) return;
    // Outside the handler, or each would be nested in the last, up to the limit.
    Promise.resolve()
      .then(() => pay(host, tenant.id, 1))
      .catch((error: unknown) => isOver || failures.push(error));
  }
  function note(fields: { tenant?: unknown }) {
    if (fields.tenant !== "noisy") failures.push(fields);
  }
  const host = await createHost({
    ...(store && { store }),
    autoEnable: false,
    logger: { debug() {}, info() {}, warn: note, error: note },
    plugins: [
      { id: "steady", version: "1.0.0", hooks: { "order.paid": again } },
      await sandboxedPlugin(join(scratch, "noisy.json"), { limits: { storageBytes: 500_000 } }),
    ],
  });
  await host.plugins.enable("steady", { tenant: "healthy" });
  await host.plugins.enable(noise === "floods" ? "steady" : "noisy", { tenant: "noisy" });
  if (noise === "is at its quota") await host.invoke("plugin.fill", {}, { tenant: "noisy" });

  await pay(host, "healthy", inFlight);
  await pause(warmUpMs);
  if (noise) await pay(host, "noisy", backlogs[noise], noise);
  const [before, began] = [delivered, performance.now()];
  await pause(measuredMs);
  const cost = (performance.now() - began) / (delivered - before);

  isOver = true;
  assert.deepEqual(failures, []);
  if (noise) assert.notDeepEqual(await host.tasks.runs({ tenant: "noisy", status: "waiting", limit: 1 }), []);
  await host.plugins.disable("noisy", { tenant: "noisy" });
  await host.close();
  return cost;
}

const stores: Record<string, (noise?: Noise) => Contender> = {
  "in memory": (noise) => async (scratch) => ({ value: await measure(scratch, undefined, noise) }),
  "on SQLite": (noise) => async (scratch) => ({
    value: await measure(
      scratch,
      await (await built("sqlite")).sqliteStore(join(scratch, "store.db")),
      noise,
    ),
  }),
  "on Postgres": (noise) => async (scratch) => {
    const server = await startCluster({ fsync: "on" });
    try {
      return {
        value: await measure(scratch, await (await built("postgres")).postgresStore(server.url), noise),
      };
    } finally {
      await server.remove();
    }
  },
};

export const deliveries: readonly Case[] = Object.entries(stores).flatMap(([where, contender]) =>
  (Object.keys(backlogs) as Noise[]).map((noise) => ({
    name: `a delivery ${where}, beside a tenant that ${noise}`,
    unit: "ms",
    rounds: 3,
    contenders: { beside: contender(noise), alone: contender() },
    // It keeps 40% of its rate.
    targets: [{ peer: "alone", ratio: 2.5 }],
  })),
);
