// Each remedy of docs/upgrading.md gives a program of the first release what it had there.
import { once } from "node:events";
import { cpSync } from "node:fs";
import { createServer } from "node:http";
import { memoryStore } from "hookspec/runtime";
import { webhookPlugin } from "hookspec/webhook";
import { expect, onTestFinished, test } from "vitest";
import { createProject } from "../support/project.js";
import { createHost, definePlugin } from "./ac7b2ac/fixtures/generated/server.js";
import { inRelease } from "./program.js";

const logger = { debug() {}, info() {}, warn() {}, error() {} };

async function hostWith(options) {
  const host = await createHost({ logger, ...options });
  onTestFinished(() => host.close());
  return host;
}

test("unregister opens the gates of a plugin that was taken out, and uninstall takes it off the list", async () => {
  const store = { ...memoryStore(), close: async () => {} };
  const guard = definePlugin({ id: "guard", version: "1.0.0", hooks: { "order.allow": () => true } });
  await (await hostWith({ store, plugins: [guard] })).invoke("order.allow", { id: "a" });
  const host = await hostWith({ store });
  await expect(host.invoke("order.allow", { id: "a" })).rejects.toMatchObject({ code: "PluginUnavailable" });

  await host.plugins.unregister("guard");
  expect(await host.invoke("order.allow", { id: "a" })).toEqual({ allow: true });
  expect(await (await hostWith({ store })).invoke("order.allow", { id: "a" })).toEqual({ allow: true });
  await host.plugins.uninstall("guard");
  expect(await host.plugins.list()).toEqual([]);
});

test("without its breaker, a webhook gets each attempt, and is called as soon as it is back", async () => {
  let [status, requests] = [500, 0];
  const server = createServer((_, response) => (requests++, response.writeHead(status).end()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const plugin = webhookPlugin({
    id: "remote",
    version: "1.0.0",
    url: `http://127.0.0.1:${server.address().port}`,
    secret: `whsec_${btoa("x".repeat(32))}`,
    hooks: ["order.paid", "order.allow"],
    breaker: false,
  });
  const host = await hostWith({ plugins: [plugin], tasks: { attempts: 8, retryDelay: 1 } });
  await host.invoke("order.paid", { id: "a" });
  await expect.poll(() => host.tasks.runs(), { timeout: 30_000 }).toMatchObject([{ status: "failed" }]);
  expect(requests).toBe(8);
  status = 204;
  expect(await host.invoke("order.allow", { id: "a" })).toEqual({ allow: true });
});

test("each type error is one that the page names, and its remedy compiles", async () => {
  const imports = `import type { ErrorCode, GateVerdict } from "hookspec/client";
    import type { BaseContext, KeyValues, PluginInfo } from "hookspec/runtime";
    import type { Context, Host } from "./generated/server.js";
    declare const ctx: Context, host: Host, own: KeyValues, plugin: PluginInfo, verdict: GateVerdict;
    declare const codes: Record<Exclude<ErrorCode, "PluginUnavailable">, 1>;
    declare const plugins: Omit<Host["plugins"], "replace" | "unregister">;\n`;
  // A remedy stands in «», and is left out to get the program of the first release.
  const programs = [
    "const all: Record<ErrorCode, 1> = { ...codes«, PluginUnavailable: 1» };",
    "({ uninstalled: 1, installed: 1, enabled: 1, disabled: 1«, missing: 1, refused: 1, needsConsent: 1» })[plugin.status];",
    'const reason: string | undefined = typeof verdict === "object" ? verdict.reason« ?? undefined» : undefined;',
    "let values«: KeyValues» = ctx.kv; values = ctx.settings;",
    'const kv: BaseContext["kv"] = { «...ctx.kv, »...own };',
    'const settings: BaseContext["settings"] = { «...ctx.kv, »...own };',
    'const fake: Host["plugins"] = { «...host.plugins, »...plugins };',
  ];
  const project = createProject({
    "before.ts": imports + programs.map((line) => line.replace(/«.*?»/g, "")).join("\n"),
    "after.ts": imports + programs.map((line) => line.replace(/[«»]/g, "")).join("\n"),
  });
  cpSync(inRelease("ac7b2ac", "fixtures/generated"), project.path("generated"), { recursive: true });
  const places = (await project.tsc()).map((error) => error.split(",")[0]);
  expect([...new Set(places)]).toEqual(programs.map((_, index) => `before.ts(${7 + index}`));
});
