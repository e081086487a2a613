// Runs one plugin as the kind of guest that the first argument names, and checks all that its ctx gives.
import { deepStrictEqual as same, ok } from "node:assert";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { processPlugin } from "hookspec/node";
import type { Plugin } from "hookspec/runtime";
import { packedManifest, sandboxedPlugin, type SandboxLimits } from "hookspec/sandbox";
import { createTestHost } from "hookspec/testing";
import { catalog } from "./generated/server.js";
import stamp from "./stamp.js";

const [kind = "", python = ""] = process.argv.slice(2);
const limits: SandboxLimits = {
  cpuMs: 5000,
  wallMs: 60_000,
  resultBytes: 2 ** 20,
  hostCalls: 100,
  transferBytes: 2 ** 24,
  memoryMb: 32,
  storageBytes: 2 ** 20,
  schedules: 2,
  instances: 10,
};
const packed = (inThread: boolean) =>
  sandboxedPlugin("stamp.plugin.json", { limits, inThread, allowedAddresses: ["127.0.0.1"] });
const loaders: Record<string, () => Promise<Plugin>> = {
  process: async () => stamp,
  packed: () => packed(false),
  inThread: () => packed(true),
  stdio: () =>
    processPlugin({
      command: process.execPath,
      args: ["stdio-guest.js"],
      cwd: ".",
      env: { SECRET: undefined },
      startTimeout: 50_000,
      maxMessageBytes: 2 ** 20,
    }),
  python: () =>
    processPlugin({ command: python, args: ["stamp.py"], env: { PYTHONPATH: "generated/python" } }),
};

const server = createServer((request, response) => {
  void text(request).then((body) => response.writeHead(201).end(`${request.method} ${body}`));
});
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;

// A busy machine must not time the long run out.
const patient = { ...catalog, hooks: catalog.hooks.map((hook) => ({ ...hook, timeout: 50_000 })) };
const host = await createTestHost(patient, await loaders[kind]!(), {
  handlers: { "note.get": (_, ctx) => ({ id: `${ctx.caller?.id} in ${ctx.tenant.id}` }) },
});
const entries = [{ key: "a", value: 2 }];
same(await host.invoke("context.try", { url }, { tenant: "acme", plugin: "stamp" }), {
  tenant: "acme",
  kv: [2, 2, entries, entries, true],
  settings: ["??", "??", [{ key: "mark", value: "??" }], true],
  storage: [{ rank: 3 }, { rank: 3 }, ["l10", "l2"], 1, true],
  cron: [["yearly"], true],
  http: [201, "POST ping"],
  note: { id: "stamp in acme" },
  hooks: ["note.get"],
});
same(await host.invoke("note.mayDelete", "home"), { allow: false, blockedBy: "stamp" });
ok(host.logs.some(({ message, fields }) => message === "Trying." && fields["step"] === 1));
await host.close();
server.close().closeAllConnections();

const { id, capabilities, handlers } = await packedManifest("stamp.plugin.json");
same([id, capabilities, handlers.length], ["stamp", ["read", "edit"], 6]);
