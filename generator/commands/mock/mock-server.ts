import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { createHttpHandler } from "../../../runtime/http.js";
import { createMcpHandler, type McpHandlerOptions } from "../../../runtime/mcp.js";
import { type NodeHandler, toNodeHandler } from "../../../runtime/node.js";
import { type Caller, type Connectable, HookError } from "../../../runtime/runtime.js";

/** A mock that is listening. */
export interface MockServer {
  /** What `httpTransport` takes. */
  readonly url: string;
  readonly mcpUrl: string;
  readonly close: () => Promise<void>;
}

/** What a server serves. */
export interface Served {
  readonly host: Connectable;
  /** Whom every request speaks for. */
  readonly caller: Caller;
  readonly names?: McpHandlerOptions["names"];
  /** More handlers, by the first segment of their paths, as in `/console`. */
  readonly mounts?: Readonly<Record<string, (request: Request) => Promise<Response>>>;
}

const address = "127.0.0.1";
const loopbackName = /^(?:localhost|127\.0\.0\.1|\[::1\])$/;

/**
 * Serves the HTTP routes, and MCP at `/mcp`, to this machine alone. Port 0 takes any free port, so `start` is told the
 * URL. Pages on loopback may call it, and those of `origins`.
 */
export async function listen(
  start: (url: string) => Promise<Served>,
  port: number,
  origins: readonly string[] = [],
): Promise<MockServer> {
  let listenerFor: ((path: string) => NodeHandler) | undefined;
  const server = createServer((request, response) => {
    const { origin, host: name } = request.headers;
    if (
      isLoopback(`http://${name}`) &&
      (origin === undefined || isLoopback(origin) || origins.includes(origin))
    ) {
      return listenerFor
        ? listenerFor(request.url ?? "")(request, response)
        : void response.writeHead(503).end();
    }
    // Any site could otherwise read the catalog through the user's browser.
    const error = new HookError(
      "PermissionDenied",
      "This server answers only pages and requests on localhost, 127.0.0.1 or [::1]. A mock allows another page with --allow-origin.",
    );
    response.writeHead(403, { "content-type": "application/json" }).end(JSON.stringify({ error }));
  });
  await once(server.listen(port, address), "listening");

  const url = `http://${address}:${(server.address() as AddressInfo).port}`;
  async function close(): Promise<void> {
    server.close().closeAllConnections();
    await once(server, "close");
  }
  try {
    listenerFor = routerOf(await start(url));
  } catch (error) {
    await close();
    throw error;
  }
  return { url, mcpUrl: `${url}/mcp`, close };
}

function routerOf({ host, caller, names, mounts }: Served): (path: string) => NodeHandler {
  // The origins cannot be listed, since an applet may be on any port. The server has checked them.
  const options = { authenticate: () => caller, cors: { origins: "*" } } as const;
  const http = toNodeHandler(createHttpHandler(host, options));
  const others = Object.entries({ "/mcp": createMcpHandler(host, { ...options, names }), ...mounts });
  const listeners = new Map(others.map(([prefix, handler]) => [prefix, toNodeHandler(handler)]));
  return (path) => listeners.get(/^\/[^/?]*/.exec(path)?.[0] ?? "") ?? http;
}

function isLoopback(origin: string): boolean {
  return URL.canParse(origin) && loopbackName.test(new URL(origin).hostname);
}
