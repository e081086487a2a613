// A healthy tenant's dispatches to a sandboxed plugin, beside a noisy tenant's, against the same with the host to itself.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { generatedFrom } from "../runtime/subject.js";
import type { Case, Contender } from "../suite.js";

const inDist = (path: string) => new URL(`../../../dist/${path}.js`, import.meta.url);

const [warmUpMs, measuredMs] = [1500, 3000];
const hooks = { "doc.check": { kind: "gate", description: "A gate.", input: true } };

const source = `
  const value = "x".repeat(1000);
  export default { id: "both", version: "1.0.0", hooks: { "doc.check"({ noise, turns = 0 }, ctx) {
    if (noise === "hangs") return new Promise(() => {});
    while (noise === "spins");
    if (noise === "is at its quota") return ctx.kv.set(String(Math.random()), value).then(() => true);
    for (let turn = 0, sum = 0; turn < turns; turn++) sum += turn % 7;
    return true;
  } } };`;

/** How many dispatches each kind of neighbour keeps under way. It sends another as soon as one ends. */
const underWay = { hangs: 1000, spins: 20, floods: 1000, "is at its quota": 100 };
type Noise = keyof typeof underWay;

/** The healthy tenant makes one dispatch after another. Gives the milliseconds that each takes. */
const contender =
  (turns: number, noise?: Noise): Contender =>
  async (scratch) => {
    const createHost = await generatedFrom(scratch, hooks);
    writeFileSync(join(scratch, "plugin.js"), source);
    const pack = [fileURLToPath(inDist("generator/cli/main")), "pack", "plugin.js", "--out", "plugin.json"];
    execFileSync(process.execPath, pack, { cwd: scratch, stdio: "pipe" });
    const { sandboxedPlugin } = await import(inDist("runtime/sandbox").href);
    const host = await createHost({
      logger: { debug() {}, info() {}, warn() {}, error() {} },
      plugins: [await sandboxedPlugin(join(scratch, "plugin.json"), { limits: { storageBytes: 100_000 } })],
    });
    const check = (tenant: string, input: object, signal?: AbortSignal) =>
      host.invoke("doc.check", input, { tenant, signal });

    // Instances go round the workers, so these put both tenants on one, which is the worst case.
    const between = Array.from(
      { length: Math.min(availableParallelism(), 8) - 1 },
      (_, index) => `idle${index}`,
    );
    for (const tenant of ["healthy", ...between, "noisy"]) await check(tenant, {});

    const over = new AbortController();
    let served = 0;
    async function makeNoise() {
      while (!over.signal.aborted) await check("noisy", { noise }, over.signal).catch(() => {});
    }
    async function work() {
      for (; !over.signal.aborted; served++)
        assert.deepEqual(await check("healthy", { turns }), { allow: true });
    }
    const loops = Promise.all([work(), ...Array.from({ length: noise ? underWay[noise] : 0 }, makeNoise)]);
    await Promise.race([loops, pause(warmUpMs)]);
    const [before, began] = [served, performance.now()];
    await Promise.race([loops, pause(measuredMs)]);
    const value = (performance.now() - began) / (served - before);

    over.abort();
    await loops;
    await host.close();
    return { value };
  };

export const dispatches: readonly Case[] = Object.entries({ small: 0, long: 100_000 }).flatMap(
  ([size, turns]) =>
    (Object.keys(underWay) as Noise[]).map((noise) => ({
      name: `a ${size} dispatch, beside a tenant that ${noise}`,
      unit: "ms",
      rounds: 3,
      contenders: { beside: contender(turns, noise), alone: contender(turns) },
      // It keeps 40% of its rate.
      targets: [{ peer: "alone", ratio: 2.5 }],
    })),
);
