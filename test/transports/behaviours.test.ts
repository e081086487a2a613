import { fork } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { Worker } from "node:worker_threads";
import {
  bridgeTransport,
  processChannel,
  serveBridge,
  webSocketChannel,
  workerChannel,
} from "hookspec/bridge";
import { HookError, httpTransport } from "hookspec/client";
import { createHttpHandler } from "hookspec/http";
import { createMcpHandler } from "hookspec/mcp";
import { toNodeHandler } from "hookspec/node";
import { webhookPlugin } from "hookspec/webhook";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, expect, it } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { describeInBrowser, launchBrowser } from "../support/browser.js";
import { generatedProject } from "../support/project.js";
import { describeBehaviours } from "./support/behaviours.js";
import { bundle, bundleForNode } from "./support/bundle.js";
import { mcpClients, overHttp, overStdio } from "./support/mcp-clients.js";
import { guest, member, notesHost, startNotes } from "./support/notes-host.js";
import { openapiCheck } from "./support/openapi-check.js";
import { servePages } from "./support/pages.js";
import { authenticate, serve } from "./support/servers.js";

const project = await generatedProject(
  readFileSync(new URL("support/catalog.yaml", import.meta.url), "utf8"),
);
const { createHost, catalog } = await project.import("generated/server.ts");
const { createHooksProxy } = await project.import("generated/client.ts");
const openapi = JSON.parse(project.read("generated/openapi.json"));
const conforms = openapiCheck(openapi);
const tools = await catalog.tools();
const host = await startNotes(createHost);

const cleanUps: (() => unknown)[] = [() => host.close()];
afterAll(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())));

const startingHost = `
  import { createHost } from ${JSON.stringify(project.path("generated/server.ts"))};
  import { startNotes } from "./test/transports/support/notes-host.ts";
  const host = await startNotes(createHost);`;

project.write({
  "bridged.js": await bundleForNode(`${startingHost}
    import { parentPort } from "node:worker_threads";
    import { processChannel, serveBridge } from "hookspec/bridge";
    await serveBridge(host, parentPort ?? processChannel(process), JSON.parse(process.argv[2])).closed;
    await host.close();`),
  "stdio.js": await bundleForNode(`${startingHost}
    import { serveMcpStdio } from "hookspec/mcp";
    await serveMcpStdio(host, JSON.parse(process.argv[2])).closed;
    await host.close();`),
});

describeBehaviours("no transport", (caller, tenant) => host.client({ caller, tenant }));

// HTTP

const httpHandler = createHttpHandler(host, { authenticate });
const httpUrl = await serve(toNodeHandler(httpHandler));

describeBehaviours("HTTP on node:http", (caller, tenant) =>
  createHooksProxy(httpTransport({ url: httpUrl, token: caller.id, tenant })),
);

/** Calls the web-standard handler, and holds each answer to the general route and to the hook's own. */
async function checkedFetch(url, init) {
  const response = await httpHandler(new Request(url, init));
  const body = await response.clone().json();
  conforms.answer(new URL(url).pathname, init.method.toLowerCase(), response.status, body);
  const own = init.body && `/hooks/${JSON.parse(init.body).name}`;
  if (own in openapi.paths) conforms.answer(own, "post", response.status, body);
  return response;
}

describeBehaviours("HTTP as Request and Response, held to openapi.json", (caller, tenant) =>
  createHooksProxy(httpTransport({ url: httpUrl, token: caller.id, tenant, fetch: checkedFetch })),
);

it("would notice an answer that openapi.json does not describe", () => {
  expect(() => conforms.answer("/hooks/notes.echo", "post", 200, { result: { text: 1 } })).toThrow(
    "must be string",
  );
  expect(() => conforms.answer("/hooks/notes.echo", "post", 400, { error: "no" })).toThrow("must be object");
});

// MCP

/** Reads tool calls as a hookspec client would, by the wrapping that the catalog's tools declare. */
function proxyOver(flavour, client) {
  async function invoke(hook, input, { signal } = {}) {
    const { tool, inputKey, outputKey } = tools.find((each) => each.hook === hook) ?? {
      tool: { name: hook },
    };
    const call = { name: tool.name, arguments: inputKey ? { [inputKey]: input } : input };
    const calling = client.callTool(call, ...(flavour === "sdk 1.x" ? [undefined] : []), { signal });
    const { isError, structuredContent, _meta } = await calling.catch((error) => {
      if (signal?.aborted) throw new HookError("Aborted", error.message, { hook });
      throw error.code === -32602 ? new HookError("UnknownHook", error.message, { hook }) : error;
    });
    if (!isError) return outputKey ? structuredContent[outputKey] : structuredContent;
    const { code, message, issues } = _meta["hookspec/error"];
    throw new HookError(code, message, { hook, issues });
  }
  const list = async () =>
    (await client.listTools()).tools.map(({ name }) => ({
      name: tools.find(({ tool }) => tool.name === name).hook,
    }));
  return createHooksProxy({ invoke, list });
}

const mcpUrl = await serve(toNodeHandler(createMcpHandler(host, { authenticate })));
const notInMcp = ["addressees", "options", "open hooks", "other hooks"] as const;

for (const flavour of Object.keys(mcpClients)) {
  const connect = async (caller, tenant) => {
    const headers = { authorization: `Bearer ${caller.id}`, ...(tenant && { "x-tenant-id": tenant }) };
    const client = await overHttp(flavour, mcpUrl, headers).catch((error) => {
      throw (error.status ?? error.data?.status ?? error.code) === 403
        ? new HookError("PermissionDenied", "")
        : error;
    });
    // Listing makes the client check each result against the tool's output schema.
    await client.listTools();
    return proxyOver(flavour, client);
  };
  // Before 2026-07-28 a client cancels by a second request, which a server without sessions cannot match.
  const lacks = flavour === "2026-07-28" ? [...notInMcp] : [...notInMcp, "cancellation" as const];
  describeBehaviours(`MCP on HTTP, ${flavour}`, connect, lacks);
}

describeBehaviours(
  "MCP on stdio",
  async (caller, tenant) =>
    proxyOver(
      "2025-11-25",
      await overStdio("2025-11-25", [project.path("stdio.js"), JSON.stringify({ caller, tenant })]),
    ),
  [...notInMcp],
);

// Bridge

function bridged(channel) {
  const transport = bridgeTransport(channel);
  cleanUps.push(transport.close);
  return createHooksProxy(transport);
}

describeBehaviours("a MessagePort", (caller, tenant) => {
  const { port1, port2 } = new MessageChannel();
  serveBridge(host, port1, { caller, tenant });
  return bridged(port2);
});

describeBehaviours("a worker thread", (caller, tenant) =>
  bridged(
    workerChannel(new Worker(project.path("bridged.js"), { argv: [JSON.stringify({ caller, tenant })] })),
  ),
);

describeBehaviours("a child process", (caller, tenant) =>
  bridged(
    processChannel(fork(project.path("bridged.js"), [JSON.stringify({ caller, tenant })], { execArgv: [] })),
  ),
);

const socketServer = createServer();
const socketUrl = (await serve(socketServer)).replace("http", "ws");
new WebSocketServer({ server: socketServer }).on("connection", (socket, request) => {
  const [, id, tenant] = request.url!.split("/");
  serveBridge(host, webSocketChannel(socket), {
    caller: id === "member" ? member : guest,
    tenant: tenant || undefined,
  });
});

describeBehaviours("a WebSocket", (caller, tenant) =>
  bridged(webSocketChannel(new WebSocket(`${socketUrl}/${caller.id}/${tenant ?? ""}`))),
);

describeInBrowser("in Chromium", () => {
  let page;
  beforeAll(async () => {
    const url = await servePages({
      page: await bundle(`${startingHost}
        import { iframeChannel, serveBridge } from "hookspec/bridge";
        globalThis.mount = (name, identity) => {
          const frame = Object.assign(document.createElement("iframe"), { name, sandbox: "allow-scripts", src: "/frame" });
          serveBridge(host, iframeChannel(document.body.appendChild(frame), { origin: "null" }), identity);
        };`),
      frame: await bundle(`
        import { bridgeTransport, parentChannel } from "hookspec/bridge";
        const transport = bridgeTransport(parentChannel({ origin: new URL(location.href).origin, timeout: 60000 }));
        globalThis.relay = (method, args) =>
          transport[method](...args).then((result) => ({ result }), (error) => ({ error: { ...error, message: error.message } }));`),
    });
    const browser = await launchBrowser();
    cleanUps.push(() => browser.close());
    page = await browser.newPage();
    await page.goto(`${url}/page`);
    await page.waitForFunction(() => "mount" in globalThis);
  });

  async function connect(caller, tenant) {
    const name = `${caller.id}-${tenant}`;
    const loading = page.waitForEvent("framenavigated", (frame) => frame.name() === name);
    await page.evaluate((args) => globalThis.mount(...args), [name, { caller, tenant }]);
    const frame = await loading;
    await frame.waitForLoadState();
    const relay =
      (method) =>
      async (...args) => {
        const { result, error } = await frame.evaluate((both) => globalThis.relay(...both), [method, args]);
        if (error) throw new HookError(error.code, error.message, error);
        return result;
      };
    return createHooksProxy({ invoke: relay("invoke"), list: relay("list") });
  }

  // A signal cannot be handed into the browser.
  describeBehaviours("a sandboxed iframe", connect, ["cancellation"]);
});

// Webhook: the plugin's handlers move to a server that checks each delivery against openapi.json.

const secret = `whsec_${Buffer.alloc(32, "notes").toString("base64")}`;
const remote = notesHost();
const webhookUrl = await serve(async (request, response) => {
  try {
    const delivery = new Webhook(secret).verify(await text(request), request.headers);
    conforms.delivery(delivery.name, delivery);
    const result = await remote.plugin.hooks[delivery.name](delivery.params, delivery.context);
    if (result === undefined) response.writeHead(204).end();
    else response.end(JSON.stringify({ result }));
  } catch (error) {
    response.writeHead(error.code === "Rejected" ? 422 : 500).end(JSON.stringify({ error }));
  }
});
const plugin = webhookPlugin({
  ...remote.plugin,
  url: webhookUrl,
  secret,
  hooks: Object.keys(remote.plugin.hooks),
});
const webhookHost = await startNotes(createHost, { ...remote.options, plugins: [plugin] });
cleanUps.push(() => webhookHost.close());

describeBehaviours("a webhook plugin", (caller, tenant) => webhookHost.client({ caller, tenant }));
