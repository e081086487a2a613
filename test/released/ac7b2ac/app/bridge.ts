// The bridge, on each channel that Node has.
import { deepStrictEqual as same, rejects } from "node:assert";
import { fork } from "node:child_process";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { bridgeTransport, iframeChannel, parentChannel, processChannel, serveBridge } from "hookspec/bridge";
import { webSocketChannel, workerChannel, type BridgeOptions, type Connection } from "hookspec/bridge";
import { WebSocket, WebSocketServer } from "ws";
import { createHooksProxy } from "./generated/client.js";
import { createHost } from "./generated/server.js";
import { listen } from "./loopback.js";
import { acme, quiet, until } from "./shop.js";

const host = await createHost({
  logger: quiet,
  handlers: {
    "order.get": ({ id }, ctx) => ({ id: `${id} ${ctx.tenant.id} ${ctx.caller?.id}` }),
    "sample.check": (_, ctx) => once(ctx.signal, "abort").then(() => {}),
  },
});
const options = {
  caller: {
    id: "far",
    apiVersion: 1,
    capabilities: ["read", "extend"],
    hooks: { calls: ["*"] },
    tenants: "*",
  },
  tenant: "acme",
  maxPending: 2,
  maxRegistrations: 1,
  maxMessageBytes: 500,
} satisfies BridgeOptions;

const { port1, port2 } = new MessageChannel();
const connection: Connection = serveBridge(host, port1, options);
const transport = bridgeTransport(port2);
const client = createHooksProxy(transport);
await client.hooks.addFilter("order.price", async ({ total }, ctx) => {
  same([ctx.hook, ctx.plugin.id, ctx.tenant.id, ctx.correlationId], ["order.price", "far", "acme", "c1"]);
  same([ctx.metadata, ctx.signal.aborted], [{ by: "test" }, false]);
  same(await ctx.client.order.get({ id: "a" }), { id: "a acme far" });
  return total + 1;
});
const traced = { ...acme, correlationId: "c1", metadata: { by: "test" } };
same(await host.invoke("order.price", { total: 1 }, traced), { cancelled: false, value: 2 });

const limited = { code: "LimitExceeded" };
await rejects(
  client.hooks.onAction("order.seen", () => {}),
  limited,
);
await rejects(client.order.get({ id: "a".repeat(500) }), limited);
const pending = [1, 2].map((count) => rejects(client.sample.check({ count }), { code: "TransportError" }));
await rejects(client.order.get({ id: "a" }), limited);
connection.close();
await Promise.all([...pending, connection.closed, transport.closed]);

const web = await listen();
new WebSocketServer({ server: web.server }).on("connection", (socket) =>
  serveBridge(host, webSocketChannel(socket), options),
);
const overSocket = bridgeTransport(webSocketChannel(new WebSocket(web.url.replace("http", "ws"))));
same(await createHooksProxy(overSocket).order.get({ id: "b" }), { id: "b acme far" });
overSocket.close();
web.close();

const peer = new URL("bridge-peer.js", import.meta.url);
for (const open of [() => workerChannel(new Worker(peer)), () => processChannel(fork(peer))]) {
  const { close, closed } = serveBridge(host, open(), options);
  await until(async () => (await host.invoke("order.price", { total: 1 }, acme)).cancelled);
  close();
  await closed;
}
await host.close();

/** This needs a browser, so it is only compiled. */
export function inBrowser(frame: HTMLIFrameElement, worker: globalThis.Worker, socket: globalThis.WebSocket) {
  for (const channel of [iframeChannel(frame, { origin: "null" }), worker, webSocketChannel(socket)])
    serveBridge(host, channel, options);
  return bridgeTransport(parentChannel({ origin: "https://app.test", timeout: 1000 }));
}
