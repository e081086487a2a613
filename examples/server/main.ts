import { once } from "node:events";
import { mkdir, writeFile } from "node:fs/promises";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { getRequestListener } from "@hono/node-server";
import { serveBridge, webSocketChannel } from "hookspec/bridge";
import { WebSocketServer } from "ws";
import { antispam } from "../plugins/comments.js";
import { editorial, seo } from "../plugins/content.js";
import { logMailer, outbox, signature } from "../plugins/email.js";
import { housekeeping } from "../plugins/housekeeping.js";
import { sale, startShipping } from "../plugins/shop.js";
import { assets } from "./assets.js";
import { applet, editor } from "./callers.js";
import { catalogPlugins, notifiedService } from "./catalog-plugins.js";
import { openHost } from "./host.js";
import { openRecords } from "./records.js";
import { routes } from "./routes.js";
import { seed, tenants } from "./tenants.js";
import { packLoyalty } from "./third-party.js";

const { values: options } = parseArgs({
  options: {
    port: { type: "string", default: "4400" },
    data: { type: "string", default: ".demo" },
    catalogs: { type: "boolean" },
    notifier: { type: "boolean", default: false },
  },
});

// The host tells plugins their routes' addresses, so the port comes first.
const server = createServer((_, response) => response.writeHead(503).end());
await once(server.listen(Number(options.port), "127.0.0.1"), "listening");
const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

await mkdir(options.data, { recursive: true });
const extras =
  options.catalogs || options.notifier ? await catalogPlugins(options.data, options.notifier) : undefined;
const plugins = [
  editorial,
  seo("1.0.0"),
  antispam,
  signature,
  outbox,
  logMailer,
  sale,
  ...(await startShipping(options.data)),
  housekeeping,
  ...(extras?.plugins ?? []),
];
const records = await openRecords(join(options.data, "app.db"));
const host = await openHost(
  join(options.data, "hooks.db"),
  records,
  plugins,
  [seo("2.0.0")],
  `${address}/plugins`,
);
await seed(host, records);
const packed = [...(await packLoyalty(options.data)), ...(extras?.files ?? [])];

/** The demo has no login, so it answers only at its loopback address, and only its own page may act on it. */
function isOwn({ url, headers: { host: name = "", origin } }: IncomingMessage): boolean {
  if (!/^(127\.0\.0\.1|localhost):\d+$/.test(name)) return false;
  const isForApplet = url === "/applet.js" || url === "/style.css";
  return origin === undefined || origin === `http://${name}` || isForApplet;
}

const app = routes(host, records).route("/", await assets());
if (options.notifier) app.route("/", await notifiedService(host, address));
const listener = getRequestListener(app.fetch);
server.removeAllListeners("request").on("request", (request, response) => {
  if (isOwn(request)) void listener(request, response);
  else response.writeHead(403).end();
});

// The page opens one socket for its editor and one for its applet. Who each is, the host decides here.
const sockets = new WebSocketServer({ noServer: true, maxPayload: 2 ** 20 });
server.on("upgrade", (request, stream, head) => {
  const [, , tenant, who] = request.url?.split("/") ?? [];
  if (!isOwn(request) || !tenants.some(({ id }) => id === tenant)) return void stream.destroy();
  sockets.handleUpgrade(request, stream, head, (socket) => {
    serveBridge(host, webSocketChannel(socket), { caller: who === "editor" ? editor : applet, tenant });
  });
});

await writeFile(join(options.data, "address"), address);
console.log(`The demo is at ${address}`);
console.log(`Its console is at ${address}/admin, where you can upload:\n  ${packed.join("\n  ")}`);
console.log(`Its hooks are at ${address}/hooks and ${address}/mcp, with these headers:`);
console.log("  Authorization: Bearer demo\n  X-Tenant-Id: bakery");

await Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
await host.close();
records.close();
process.exit();
