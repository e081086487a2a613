// The options, methods and defaults that this release added.
import { deepStrictEqual as same, ok, rejects } from "node:assert";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { toJson } from "hookspec/client";
import { tracedTransport, tracing } from "hookspec/opentelemetry";
import { HookError } from "hookspec/runtime";
import { semanticSearch } from "hookspec/search";
import { createTools } from "hookspec/tools";
import { webhookPlugin } from "hookspec/webhook";
import { createHooksProxy, isRejection } from "./generated/client.js";
import { createHost, definePlugin } from "./generated/server.js";
import { acme, quiet } from "./notes.js";

const seen: string[] = [];
const tagger = (version: string) =>
  definePlugin({
    id: "tagger",
    version,
    name: "Tagger",
    author: "Acme",
    homepage: "https://example.com",
    catalog: "^1.0.0",
    settings: { key: { type: "string", required: true } },
    hooks: { "note.tags": () => [version], "note.mayDelete": () => ({ allow: true, reason: null }) },
    teardown: () => void seen.push(`teardown ${version}`),
  });
const hoarder = definePlugin({
  id: "hoarder",
  version: "1.0.0",
  hooks: { "state.save": (_, ctx) => ctx.kv.set("big", "x".repeat(2000)) },
});
const host = await createHost({
  handlers: {
    "note.get"({ id }, ctx) {
      if (id === "gone") throw new HookError("Rejected", "Gone.", { reason: "Gone", data: { by: "ada" } });
      return { id: `${id} by ${ctx.metadata.channel}` };
    },
  },
  plugins: [tagger("1.0.0"), hoarder, { id: "broken", version: "1.0.0", hooks: { "no.such": () => {} } }],
  requiredPlugins: ["hoarder"],
  onInvalidPlugin: "skip",
  maxValueBytes: 1000,
  around: tracing({ around: (run, next) => (seen.push(`${run.plugin} ${run.hook}`), next()) }),
  search: semanticSearch({ embed: async (texts) => texts.map(() => [1]), timeout: 30_000 }),
  logger: quiet,
});

const [first, , broken] = await host.plugins.list(acme);
same([first?.name, first?.author, first?.unsetSettings], ["Tagger", "Acme", ["key"]]);
ok(broken?.status === "refused" && broken.error?.includes("no.such"));
await rejects(host.plugins.disable("hoarder", acme));
await rejects(host.invoke("state.save", undefined, { plugin: "hoarder" }), { code: "LimitExceeded" });
same(await host.invoke("note.mayDelete", "a"), { allow: true });

seen.length = 0;
await host.plugins.replace(tagger("2.0.0"));
same(await host.invoke("note.tags"), ["2.0.0"]);
await host.plugins.unregister("tagger");
same(seen, ["teardown 1.0.0", "tagger note.tags", "teardown 2.0.0"]);
same(await host.invoke("note.mayDelete", "a"), { allow: true });

const client = createHooksProxy(tracedTransport(host.connect(acme)));
same(await client.note.get({ id: "a" }, { metadata: { channel: "web" } }), { id: "a by web" });
const error: unknown = await client.note.get({ id: "gone" }).catch((thrown: unknown) => thrown);
ok(isRejection(error, "note.get", "Gone") && error.data.by === "ada");
same((await client.hooks.search("reader"))[0]?.name, "note.get");
same(toJson({ at: new Date(0) }), { at: "1970-01-01T00:00:00.000Z" });

const caller = { id: "model", apiVersion: 1, capabilities: ["read"], hooks: { calls: ["*"] } } as const;
const tools = await createTools(host, { caller, names: "portable", metadata: { channel: "chat" } });
same(await tools["note_get"]?.execute({ id: "a" }), { id: "a by chat" });

// A webhook gets its settings, and has a circuit breaker unless it asks for none.
let status = 204;
const received: unknown[] = [];
const server = createServer((request, response) => {
  void json(request).then((body) => {
    received.push((body as { context: { settings: unknown } }).context.settings);
    response.writeHead(status).end();
  });
});
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
const secret = `whsec_${btoa("x".repeat(32))}`;
await host.plugins.register(
  webhookPlugin({ id: "hook", version: "1.0.0", url, secret, hooks: ["note.tags"] }),
);
await host.plugins.settings("hook").set("note", "late payer");
await host.invoke("note.tags");
same(received, [{ note: "late payer" }]);
status = 503;
for (let count = 0; count < 5; count++) await rejects(host.invoke("note.tags"), { code: "HandlerError" });
await rejects(host.invoke("note.tags"), { code: "PluginUnavailable" });

await host.plugins.unregister("hook");
const manifest = { id: "plain", version: "1.0.0", handlers: [{ hook: "note.tags" }] };
await host.plugins.register(webhookPlugin({ manifest, url, secret, breaker: false }));
for (let count = 0; count < 6; count++) await rejects(host.invoke("note.tags"), { code: "HandlerError" });
await host.close();
server.close().closeAllConnections();
