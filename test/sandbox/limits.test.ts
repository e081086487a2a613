import { sandboxedPlugin } from "hookspec/sandbox";
import { describe, expect, it, vi } from "vitest";
import { labHost, packed } from "./lab.js";
import { endlessWork } from "./misbehaviours.js";

const exceeded = (limit) => ({
  code: "LimitExceeded",
  plugin: "lab",
  message: expect.stringContaining(limit),
});
const count = "() => (globalThis.count = (globalThis.count ?? 0) + 1)";

// On a busy machine, a run that should pass can miss a small limit. Those are tried again.
const patiently = (work) => vi.waitFor(work, { timeout: 45_000, interval: 1 });

describe.each([
  ["in a worker", false],
  ["in the host's thread", true],
])("%s", (_, inThread) => {
  it("cpuMs stops each kind of endless work, and the plugin then starts afresh", async () => {
    const { run } = await patiently(() => labHost({ inThread, limits: { cpuMs: 50 } }));
    for (const [name, code] of Object.entries(endlessWork))
      expect([name, await run(code).catch((error) => error)]).toMatchObject([name, exceeded("cpuMs")]);
    expect(await patiently(() => run(count))).toBe(1);
  });

  it.each([
    ["objects", "memoryMb", "() => { for (const all = []; ; ) all.push({ all }); }"],
    [
      "buffers, and catching",
      "memoryMb",
      "() => { for (const all = []; ; ) try { all.push(new ArrayBuffer(1e6)); } catch {} }",
    ],
    ["one buffer", "memoryMb", "() => new ArrayBuffer(2 ** 30).byteLength"],
    ["recursion", "stack", "function deeper() { return deeper() + 1; }"],
    ["nested JSON", "stack", '() => JSON.parse("[".repeat(1e6))'],
    ["a huge result", "resultBytes", '() => "x".repeat(1001)'],
    ["calls", "hostCalls", '(ctx) => { for (;;) ctx.kv.get("k").catch(() => {}); }'],
    ["calls in turn", "hostCalls", 'async (ctx) => { for (;;) await ctx.kv.get("k").catch(() => {}); }'],
    ["logs", "hostCalls", '() => { for (;;) console.log("Again."); }'],
    ["timers", "hostCalls", "() => { for (;;) setTimeout(() => {}, 1e6); }"],
    ["an interval", "hostCalls", "() => new Promise(() => setInterval(() => {}))"],
    [
      "the store",
      "storageBytes",
      'async (ctx) => { for (let n = 0; ; n++) await ctx.kv.set("k" + n, "x".repeat(3000)); }',
    ],
    ["large calls", "transferBytes", '(ctx) => { for (;;) ctx.kv.get("k".repeat(20_000)).catch(() => {}); }'],
    [
      "large answers",
      "transferBytes",
      'async (ctx) => { await ctx.kv.set("k", "x".repeat(15_000)); await Promise.allSettled(Array.from({ length: 20 }, () => ctx.kv.list())); }',
    ],
  ])("too much of %s fails with %s, and leaves other tenants as they were", async (_name, limit, code) => {
    const limits = {
      memoryMb: 4,
      resultBytes: 1000,
      hostCalls: 30,
      storageBytes: 20_000,
      transferBytes: 100_000,
    };
    const { run, logs } = await labHost({ inThread, limits });
    expect(await run(count, { tenant: "globex" })).toBe(1);
    await expect(run(code)).rejects.toMatchObject(exceeded(limit));
    expect(logs.length).toBeLessThanOrEqual(31);
    expect(await run(count, { tenant: "globex" })).toBe(2);
    expect(await run(count)).toBe(1);
  });
});

it("serves the host and other tenants, on every thread, in the middle of an endless loop", async () => {
  const tenants = Array.from({ length: 9 }, (_, index) => `t${index}`);
  let cpuMs = 150;
  await patiently(async () => {
    const { run } = await labHost({ limits: { cpuMs: (cpuMs *= 2) } });
    const round = () => Promise.all(tenants.map((tenant) => run(count, { tenant })));
    await round();
    const looping = run(endlessWork["an endless loop"]).catch((error) => error);
    const first = await Promise.race([looping, round().then(round)]);
    expect([first, await looping]).toMatchObject([tenants.map(() => 3), exceeded("cpuMs")]);
  });
});

it("ends a promise that never settles at the hook's timeout, or else at wallMs", async () => {
  const never = "() => new Promise(() => {})";
  await expect((await labHost()).run(never, { hook: "lab.brief" })).rejects.toMatchObject({
    code: "HandlerTimeout",
  });
  const { run } = await labHost({ limits: { wallMs: 50 } });
  await expect(run(never)).rejects.toMatchObject(exceeded("wallMs"));
});

it("lets the tenant's other runs finish after a flood, but not after its memory has run out", async () => {
  const { run } = await labHost({ limits: { hostCalls: 10, memoryMb: 4 } });
  const wait = "() => new Promise((resolve) => (globalThis.resume = resolve))";
  const waiting = run(wait);
  const flood = '() => { for (let n = 0; n < 99; n++) console.log("Again."); resume("done"); }';
  await expect(run(flood)).rejects.toMatchObject(exceeded("hostCalls"));
  expect(await waiting).toBe("done");
  const both = await Promise.allSettled([run(wait), run("() => new ArrayBuffer(1e8)")]);
  expect(both.map(({ reason }) => reason)).toMatchObject([
    exceeded("shared its instance"),
    exceeded("memoryMb"),
  ]);
});

it("counts the calls of nested runs together, so that they cannot multiply", async () => {
  const { run } = await labHost({ limits: { hostCalls: 20 } });
  const branch = `async (ctx, input) => {
    await Promise.all(Array.from({ length: 5 }, () => ctx.client.invoke("lab.run", input)));
  }`;
  await expect(run(branch)).rejects.toThrow("in one run and those nested in it (the limit hostCalls)");
});

it("keeps a gate closed when its handler passes a limit", async () => {
  const { run } = await labHost({ limits: { memoryMb: 4 } });
  await expect(run("() => new ArrayBuffer(1e8)", { hook: "lab.gate" })).rejects.toMatchObject(
    exceeded("memoryMb"),
  );
});

it("drops a huge log line, and says so", async () => {
  const { run, logs } = await labHost();
  await run('(ctx) => ctx.log.info("x".repeat(70_000))');
  expect(logs).toMatchObject([
    { level: "warn", tenant: "acme", message: expect.stringContaining("was dropped") },
  ]);
});

it("stops a loop in the module or its setup", async () => {
  // Under the limits of `pack`, it still ends.
  const spin = "for (let turn = 0; turn < 1e6; turn++);";
  for (const source of [
    `${spin} export default { id: "a", version: "1" };`,
    `export default { id: "a", version: "1", setup() { ${spin} } };`,
  ])
    await expect(
      sandboxedPlugin(await patiently(() => packed(source)), { limits: { cpuMs: 5 } }),
    ).rejects.toMatchObject({
      code: "LimitExceeded",
      message: "Cannot load a: a ran for more than 5 ms (the limit cpuMs).",
    });
});

it("keeps only so many instances, and drops the one that was used longest ago", async () => {
  const { run } = await labHost({ limits: { instances: 2 } });
  const counts = [];
  for (const tenant of ["a", "b", "a", "c", "a", "b"]) counts.push(await run(count, { tenant }));
  expect(counts).toEqual([1, 1, 2, 1, 3, 1]);
});

it("refuses a limit that is misspelt or out of range", async () => {
  await expect(labHost({ limits: { cpuMS: 1 } })).rejects.toThrow("cpuMs");
  await expect(labHost({ limits: { memoryMb: NaN } })).rejects.toThrow(
    "memoryMb must be a number from 1 to 2000",
  );
});
