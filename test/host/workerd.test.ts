import { setTimeout as sleep } from "node:timers/promises";
import { build } from "esbuild";
import { Miniflare } from "miniflare";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { labHost, project } from "../support/lab.js";

const worker = (storage) => `
  import { createHost } from "./generated/server.ts";
  ${storage}
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const wait = ({ ms }) => (ms === null ? new Promise(() => {}) : sleep(ms));
  const slow = {
    "lab.gate": { handler: wait, timeout: 300 },
    "lab.first": { handler: wait, timeout: 300, errorPolicy: "continue" },
    "plugin.install": (_, ctx) => sleep(ctx.tenant.id === "new" ? 200 : 0),
  };
  const next = { "lab.first": () => request.getStore() };
  const warnings = [];
  const logger = { debug() {}, info() {}, warn: (_, message) => warnings.push(message), error() {} };
  const tried = new Set();
  const background = {
    async "lab.durable"({ ms }, ctx) {
      await sleep(ms);
      if (ctx.tenant.id === "retried" && !tried.has(ms) && tried.add(ms)) throw new Error("Not yet.");
    },
  };
  const plugins = Object.entries({ slow, next, background }).map(([id, hooks]) => ({ id, version: "1.0.0", hooks }));
  let starting;

  export default {
    async fetch(incoming) {
      const { hook, tenant, ms } = await incoming.json();
      const start = (retryDelay) => createHost({ plugins, logger, waitUntil, tasks: { retryDelay } });
      const host = await (ms === 1 ? start(60_000) : (starting ??= start(100)));
      if (hook === "runs") return Response.json((await host.tasks.runs({ tenant })).map(({ status }) => status));
      if (hook === "warnings") return Response.json(warnings);
      const dispatch = () => host.invoke(hook, { ms }, { tenant });
      return Response.json((await request.run(tenant, dispatch).catch(({ code }) => code)) ?? null);
    },
  };`;

describe.each([
  [
    "no Node API, and the option waitUntil",
    [],
    [],
    `import { waitUntil } from "cloudflare:workers";
    const request = { run: (_, work) => work(), getStore: () => "unknown" };`,
  ],
  [
    "nodejs_compat, bundled as wrangler does",
    ["nodejs_compat"],
    ["workerd"],
    'import { AsyncLocalStorage } from "node:async_hooks"; const request = new AsyncLocalStorage(), waitUntil = undefined;',
  ],
])("on workerd, with %s", (_, compatibilityFlags, conditions, storage) => {
  let miniflare;
  const send = async (hook, tenant, ms) =>
    (
      await miniflare.dispatchFetch("http://localhost/", {
        method: "POST",
        body: JSON.stringify({ hook, tenant, ms }),
      })
    ).json();

  beforeAll(async () => {
    const { outputFiles } = await build({
      stdin: { contents: worker(storage), resolveDir: project.root },
      bundle: true,
      format: "esm",
      external: ["node:*", "cloudflare:*"],
      conditions,
      write: false,
    });
    const script = outputFiles[0].text;
    const options = { modules: true, script, compatibilityDate: "2026-04-01", compatibilityFlags };
    miniflare = new Miniflare({ ...options, host: "127.0.0.1", cf: false });
    for (const tenant of ["acme", "globex"]) await send("lab.gate", tenant, 0);
  });
  afterAll(() => miniflare?.dispose());

  test.each([2000, null])(
    "a timeout holds once the request before it has ended (handler: %s ms)",
    async (ms) => {
      const first = send("lab.gate", "acme", 60);
      await sleep(10);
      expect(await Promise.all([first, send("lab.gate", "globex", ms)])).toEqual([
        { allow: true },
        "HandlerTimeout",
      ]);
    },
  );

  test("the next handler runs in its own request", async () => {
    const seen = await Promise.all(["acme", "globex"].map((tenant) => send("lab.first", tenant, 2000)));
    expect(seen).toEqual(compatibilityFlags.length > 0 ? ["acme", "globex"] : ["unknown", "unknown"]);
  });

  test("requests share a tenant's first use, and each keeps its timeout", async () => {
    const answers = await Promise.all([0, 2000, 0].map((ms) => send("lab.gate", "new", ms)));
    expect(answers).toEqual([{ allow: true }, "HandlerTimeout", { allow: true }]);
  });

  test.each([
    ["busy", "more at once than a worker takes"],
    ["retried", "each after a failed attempt"],
  ])("durable actions finish after their requests have ended: %s, %s", async (tenant) => {
    const waits = Array.from({ length: 15 }, (_, index) => 100 + index * 10);
    expect(await Promise.all(waits.map((ms) => send("lab.durable", tenant, ms)))).toEqual(
      waits.map(() => null),
    );
    await expect
      .poll(() => send("runs", tenant, 0), { timeout: 20_000 })
      .toEqual(waits.map(() => "succeeded"));
  });

  test("a retry that no request will live to see is logged", async () => {
    await send("lab.durable", "retried", 1);
    await expect
      .poll(() => send("warnings", "acme", 0), { timeout: 20_000 })
      .toContainEqual(expect.stringContaining("Use a Cron Trigger"));
  });
});

test("a durable action is refused where nothing can keep its request alive", async () => {
  vi.stubGlobal("navigator", { userAgent: "Cloudflare-Workers" });
  onTestFinished(() => void vi.unstubAllGlobals());
  const host = await labHost({ handlers: { "lab.durable": () => {} } });
  await expect(host.invoke("lab.durable", 1)).rejects.toMatchObject({
    code: "NotImplemented",
    message: expect.stringContaining("would never run"),
  });
  expect(await host.tasks.runs()).toEqual([]);
});
