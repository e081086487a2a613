import { setTimeout as sleep } from "node:timers/promises";
import { build } from "esbuild";
import { Miniflare } from "miniflare";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { project } from "../support/lab.js";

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
  const logger = { debug() {}, info() {}, warn() {}, error() {} };
  const plugins = Object.entries({ slow, next }).map(([id, hooks]) => ({ id, version: "1.0.0", hooks }));
  let starting;

  export default {
    async fetch(incoming) {
      const { hook, tenant, ms } = await incoming.json();
      const host = await (starting ??= createHost({ plugins, logger, tasks: { worker: false } }));
      const dispatch = () => host.invoke(hook, { ms }, { tenant });
      return Response.json(await request.run(tenant, dispatch).catch(({ code }) => code));
    },
  };`;

describe.each([
  ["no Node API", [], 'const request = { run: (_, work) => work(), getStore: () => "unknown" };'],
  [
    "nodejs_compat",
    ["nodejs_compat"],
    'import { AsyncLocalStorage } from "node:async_hooks"; const request = new AsyncLocalStorage();',
  ],
])("on workerd, with %s", (_, compatibilityFlags, storage) => {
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
      external: ["node:*"],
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
});
