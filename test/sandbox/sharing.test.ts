import { sandboxedPlugin } from "hookspec/sandbox";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Scheduler } from "../../runtime/sandbox/engine/scheduler.js";
import { ReportQueue } from "../../runtime/sandbox/threads/report-queue.js";
import { sharedPool } from "../../runtime/sandbox/threads/shared-pools.js";
import { hostOf, labHost, labSource, packed } from "./lab.js";

describe("a thread's scheduler, on a clock of the test's", () => {
  /** Runs jobs that always have work, for ten seconds. Gives each job's share, and the longest that it waited. */
  function simulate(jobs) {
    let now = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    const scheduler = new Scheduler();
    const states = jobs.map(([tenant, turnMs]) => ({ tenant, turnMs, used: 0, ranAt: 0, waited: 0 }));
    function turn(job) {
      for (let ms = 1; ms <= job.turnMs && now < 20_000; ms++) {
        // The first turns show what each job is like.
        if (now >= 10_000)
          Object.assign(job, { used: job.used + 1, waited: Math.max(job.waited, now - job.ranAt) });
        job.ranAt = ++now;
        if (ms >= 10) runOthers();
      }
      scheduler.setReady(job, true);
    }
    function runOthers() {
      for (let job; now < 20_000 && (job = scheduler.next());) scheduler.run(job, turn);
    }
    for (const job of states) scheduler.setReady(job, true);
    runOthers();
    return states.map(({ used, waited }) => ({ share: used / 10_000, waited }));
  }

  it.each([1, 30, 200])(
    "gives half to turns of %d ms beside turns of a second, and keeps them waiting little",
    (ms) => {
      const [, healthy] = simulate([
        ["heavy", 1000],
        ["healthy", ms],
      ]);
      expect(healthy.share).toBeGreaterThan(0.4);
      expect(healthy.waited).toBeLessThan(250);
    },
  );

  it("shares by tenant, however many plugins a tenant has", () => {
    const shares = simulate([["healthy", 30], ...Array.from({ length: 5 }, () => ["heavy", 500])]);
    expect(shares[0].share).toBeGreaterThan(0.4);
    for (const { share } of shares) expect(share).toBeGreaterThan(0.03);
  });

  it("lets a job finish a turn of its usual length before a newcomer begins, but not a far longer one", () => {
    let now = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
    onTestFinished(() => clock.mockRestore());
    const scheduler = new Scheduler();
    const [steady, newcomer] = [{ tenant: "steady" }, { tenant: "newcomer" }];
    scheduler.run(steady, () => (now += 30));
    scheduler.setReady(newcomer, true);
    const next = [];
    scheduler.run(steady, () => {
      for (const ms of [35, 35]) {
        now += ms;
        next.push(scheduler.next());
      }
    });
    expect(next).toEqual([undefined, newcomer]);
  });

  it("shares a tenant's time between its plugins", () => {
    expect(
      simulate([
        ["acme", 1000],
        ["acme", 1],
      ])[1].share,
    ).toBeGreaterThan(0.4);
  });
});

it("the host takes a tenant's report ahead of another tenant's flood, and each tenant's in order", async () => {
  const queue = new ReportQueue();
  const taken = [];
  for (let index = 0; index < 100; index++) queue.add("acme", () => taken.push(index));
  queue.add("globex", () => taken.push("other"));
  await vi.waitFor(() => expect(taken).toHaveLength(101), 45_000);
  expect(taken).toEqual(Array.from({ length: 100 }, (_, index) => index).toSpliced(16, 0, "other"));
});

it("longer runs finish on every thread while another tenant has a backlog of endless ones", async () => {
  const { run } = await labHost({ limits: { cpuMs: 300 } });
  const tenants = Array.from({ length: 8 }, (_, index) => `t${index}`);
  const work = "() => { for (const end = Date.now() + 25; Date.now() < end;); return 1; }";
  const caller = new AbortController();
  let stopped = 0;
  const backlog = Array.from({ length: 100 }, () =>
    run("() => { for (;;); }", { signal: caller.signal }).catch(() => stopped++),
  );
  for (let round = 0; round < 2; round++) await Promise.all(tenants.map((tenant) => run(work, { tenant })));
  expect(stopped).toBeLessThan(50);
  caller.abort();
  await Promise.all(backlog);
});

it.each([false, true])(
  "a burst of large messages arrives whole both ways, with inThread %s",
  async (inThread) => {
    const { run } = await labHost({ inThread });
    const text = "x".repeat(500_000);
    const echo = "async (ctx, { text }) => (await ctx.kv.get('a'), text)";
    const results = await Promise.all(
      Array.from({ length: 24 }, () => run("(_, { text }) => text", { text })),
    );
    expect([...results, await run(echo, { text })].filter((result) => result === text)).toHaveLength(25);
  },
);

it("unused snapshots are unloaded past their bound, and load again when they are needed", async () => {
  const file = await packed(`globalThis.table = new Uint8Array(28e6).fill(7); ${labSource}`);
  const { snapshots } = await sharedPool(undefined, false);
  const load = async () => hostOf([await sandboxedPlugin(file, { limits: { cpuMs: 50_000 } })]);
  const count = (host) => host.invoke("lab.run", { code: "() => ++table[0]" });
  const hosts = [await load()];
  expect(await count(hosts[0])).toBe(8);
  while (hosts.length < 7) hosts.push(await load());
  expect(snapshots.bytes).toBeLessThanOrEqual(128 * 2 ** 20);
  expect([await count(hosts[0]), await count(hosts[1])]).toEqual([9, 8]);
  await Promise.all(hosts.map((host) => host.close()));
  expect(snapshots.bytes).toBe(0);
});
