import { AsyncLocalStorage, AsyncResource } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { HookError, memoryStore } from "hookspec/runtime";
import { expect, test } from "vitest";
import { hostWith } from "../support/background.js";
import { failureOf, labHost, never, plugin, project } from "../support/lab.js";
import { describeStores, eventually } from "../support/stores.js";

const request = new AsyncLocalStorage<string>();

test("after a timeout, the next handler runs in its own caller's context", async () => {
  const seen: string[] = [];
  const plugins = [
    plugin("slow", { "lab.action": { handler: never, timeout: 30 } }),
    plugin("next", { "lab.action": (_, ctx) => void seen.push(`${ctx.tenant.id} in ${request.getStore()}`) }),
  ];
  const host = await labHost({ plugins });
  await Promise.all(
    ["acme", "globex"].map((tenant) => request.run(tenant, () => host.invoke("lab.action", {}, { tenant }))),
  );
  expect(seen.sort()).toEqual(["acme in acme", "globex in globex"]);
});

test("a signal that requests share tells each handler and observer in its own context", async () => {
  const seen: string[] = [];
  const handler = (_, ctx) => (
    ctx.signal.addEventListener("abort", () => seen.push(request.getStore())),
    never()
  );
  const host = await labHost({
    handlers: { "lab.action": handler },
    observe: () => seen.push(request.getStore()),
  });
  await host.plugins.list();
  const shutdown = new AbortController();
  const ends = ["a", "b"].map((id) =>
    request.run(id, () => failureOf(host.invoke("lab.action", {}, { signal: shutdown.signal }))),
  );
  request.run("admin", () => shutdown.abort());
  await Promise.all(ends);
  expect(seen.sort()).toEqual(["a", "a", "b", "b"]);
});

test("a promise of another library's does not pass its context to the next handler", async () => {
  const elsewhere = request.run("pool", () => new AsyncResource("pool"));
  class Pooled extends Promise<void> {
    // oxlint-disable-next-line no-thenable
    override then(onResult, onThrow) {
      return super.then(elsewhere.bind(onResult), onThrow);
    }
  }
  const plugins = [
    plugin("a", { "lab.first": () => Pooled.resolve() }),
    plugin("b", { "lab.first": () => request.getStore() }),
  ];
  const host = await labHost({ plugins });
  expect(await request.run("mine", () => host.invoke("lab.first", {}))).toBe("mine");
});

describeStores("background work", (place) => {
  test("runs in no request's context, though a request made the host and others woke it", async () => {
    const seen = new Map();
    const note = (answer) => async (_, ctx) => {
      seen.set(ctx.hook, [...(seen.get(ctx.hook) ?? []), request.getStore()]);
      request.enterWith("an earlier run");
      await sleep(5);
      return answer;
    };
    const hooks = {
      "order.paid": note(undefined),
      cron: note(undefined),
      "health.list": note([{ checkId: "db", name: "Database", intervalMs: 60_000 }]),
      "health.run": note({ status: "healthy" }),
    };
    const { open } = await place();
    const { host, cronOf } = await request.run("first", async () =>
      hostWith(hooks, { store: await open(), tasks: { concurrency: 2 } }),
    );
    for (const tenant of ["acme", "globex"]) {
      await request.run(tenant, async () => {
        for (let n = 0; n < 5; n++) await host.invoke("order.paid", { orderId: `o${n}` }, { tenant });
        await (await cronOf(tenant)).schedule("yearly", { schedule: "0 0 1 1 *" });
        await host.tasks.run("jobs", "yearly", { tenant });
      });
    }
    await eventually(() =>
      expect(["order.paid", "cron", "health.run"].map((hook) => seen.get(hook)?.length)).toEqual([10, 2, 2]),
    );
    expect(new Set([...seen.values()].flat())).toEqual(new Set([undefined]));
  });
});

test("background work runs in no request's context when a request was the first to import hookspec", async () => {
  project.write({
    "lazy.mjs": `import { AsyncLocalStorage } from "node:async_hooks";
      const request = new AsyncLocalStorage();
      await request.run("first", async () => {
        const { createHost } = await import("./generated/server.ts");
        const host = await createHost({
          handlers: { "lab.durable": () => (console.log(request.getStore()), void host.close()) },
        });
        await host.invoke("lab.durable", {});
        setTimeout(() => {}, 500);
      });`,
  });
  const tsx = new URL("../../node_modules/tsx/dist/loader.mjs", import.meta.url).href;
  expect(await project.node(["--import", tsx, "lazy.mjs"])).toMatchObject({ code: 0, stdout: "undefined\n" });
});

const behaviour = fc.constantFrom("return", "resolve", "sleep", "hang", "throw", "reject", "write", "nest");
const scenario = fc.record({
  /** What the lifecycle handlers do, in turn. */
  lifecycle: fc.array(behaviour, { minLength: 1, maxLength: 8 }),
  /** Which calls of the store fail, in turn. */
  outages: fc.array(
    fc.nat(11).map((n) => n === 0),
    { minLength: 1, maxLength: 30 },
  ),
  requests: fc.array(
    fc.record({
      tenant: fc.constantFrom("a", "b", "c", "d"),
      hook: fc.constantFrom("lab.gate", "lab.gate", "lab.action", "lab.detached", "lab.durable"),
      after: fc.nat(8),
      cancelAfter: fc.option(fc.nat(8), { freq: 2 }),
      does: fc.tuple(behaviour, behaviour),
    }),
    { minLength: 10, maxLength: 30 },
  ),
});

test("no mix of timeouts, cancellations, failures and first uses crosses a context or opens a gate", async () => {
  const outcomes = new Set();
  const property = fc.asyncProperty(scenario, async ({ lifecycle, outages, requests }) => {
    const wrong = [];
    let [lifecycleRuns, storeCalls] = [0, 0];

    function check(ctx) {
      const seen = request.getStore();
      const isRight =
        ctx.hook === "lab.durable"
          ? seen === undefined
          : ctx.metadata.request
            ? seen === ctx.metadata.request
            : // A first use belongs to one of the tenant's requests, or to the background.
              seen === undefined || seen.startsWith(ctx.tenant.id);
      if (!isRight) wrong.push(`${ctx.hook} of ${ctx.metadata.request ?? ctx.tenant.id} ran in ${seen}`);
    }
    const acts = {
      return: () => {},
      resolve: async () => {},
      sleep: (ctx) => sleep(3).then(() => check(ctx)),
      hang: never,
      throw: () => {
        throw new Error("Broken.");
      },
      reject: () => Promise.reject(new HookError("HandlerError", "Broken.")),
      write: (ctx) => ctx.kv.set("k", 1).then(() => check(ctx)),
      nest: (ctx) =>
        ctx.hook === "lab.durable" ? undefined : ctx.client.lab.other({ does: ["hang", "sleep"] }),
    };
    const acting = (choose, options = {}) => ({
      timeout: 6,
      ...options,
      handler(input, ctx) {
        check(ctx);
        ctx.signal.addEventListener("abort", () => check(ctx));
        return acts[choose(input)](ctx);
      },
    });
    const hooksOf = (place) => {
      const handler = acting(({ does }) => does[place], { errorPolicy: "continue" });
      const change = acting(() => lifecycle[lifecycleRuns++ % lifecycle.length]);
      const hooks = ["lab.gate", "lab.action", "lab.other", "lab.detached", "lab.durable"].map((name) => [
        name,
        handler,
      ]);
      return { ...Object.fromEntries(hooks), "plugin.install": change, "plugin.activate": change };
    };
    const deny = (_, ctx) => (check(ctx), false);

    const inner = memoryStore();
    const flaky =
      (name) =>
      async (...args) => {
        const call = storeCalls++;
        if (call % 3 === 0) await sleep(1);
        if (outages[call % outages.length]) throw new Error("The store is down.");
        return inner[name](...args);
      };
    const host = await request.run("start-up", () =>
      labHost({
        store: {
          ...inner,
          set: flaky("set"),
          setStatus: flaky("setStatus"),
          readTenant: flaky("readTenant"),
        },
        maxCachedTenants: 2,
        tasks: { attempts: 1 },
        plugins: [plugin("one", hooksOf(0)), plugin("policy", { ...hooksOf(1), "lab.gate": deny })],
      }),
    );

    const cancelling: Promise<void>[] = [];
    await Promise.all(
      requests.map(async ({ tenant, hook, after, cancelAfter, does }, index) => {
        await sleep(after);
        const id = `${tenant}${index}`;
        const controller = new AbortController();
        if (cancelAfter !== null)
          cancelling.push(request.run("canceller", () => sleep(cancelAfter).then(() => controller.abort())));
        const options = { tenant, signal: controller.signal, metadata: { request: id } };
        const outcome = await request
          .run(id, () => host.invoke(hook, { does }, options))
          .then(
            (result) => result?.allow,
            ({ code }) => code,
          );
        if (hook === "lab.gate") outcomes.add(outcome);
        if (outcome === true) wrong.push(`the gate allowed ${id}`);
      }),
    );
    await Promise.all([...cancelling, host.close()]);
    expect(wrong).toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
  expect(outcomes).toEqual(new Set([false, "PluginUnavailable", "Aborted", "HandlerError"]));
});
