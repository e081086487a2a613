import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { createHttpHandler } from "../../../runtime/http.js";
import { createMcpHandler, type McpHandlerOptions } from "../../../runtime/mcp.js";
import { toNodeHandler } from "../../../runtime/node.js";
import { HookError } from "../../../runtime/runtime.js";
import type { MockHost } from "./mock-host.js";

/** A mock that is listening. */
export interface MockServer {
  /** What `httpTransport` takes. */
  readonly url: string;
  readonly mcpUrl: string;
  close(): Promise<void>;
}

const address = "127.0.0.1";
const loopbackName = /^(?:localhost|127\.0\.0\.1|\[::1\])$/;

/**
 * Serves the HTTP routes, and MCP at `/mcp`, to this machine alone. Port 0 takes any free port.
 * Pages on loopback may call it, and those of `origins`.
 */
export async function listen(
  { host, caller }: MockHost,
  port: number,
  names: McpHandlerOptions["names"],
  origins: readonly string[] = [],
): Promise<MockServer> {
  // The origins cannot be listed, since an applet may be on any port. They are checked below.
  const options = { authenticate: () => caller, cors: { origins: "*" } } as const;
  const http = toNodeHandler(createHttpHandler(host, options));
  const mcp = toNodeHandler(createMcpHandler(host, { ...options, names }));

  const server = createServer((request, response) => {
    const { origin, host: name } = request.headers;
    if (
      isLoopback(`http://${name}`) &&
      (origin === undefined || isLoopback(origin) || origins.includes(origin))
    ) {
      return /^\/mcp\/?(?:\?|$)/.test(request.url ?? "") ? mcp(request, response) : http(request, response);
    }
    // Any site could otherwise read the catalog through the user's browser.
    const error = new HookError(
      "PermissionDenied",
      "The mock answers only pages and requests on localhost, 127.0.0.1 or [::1]. To allow another page, start it with --allow-origin.",
    );
    response.writeHead(403, { "content-type": "application/json" }).end(JSON.stringify({ error }));
  });
  await once(server.listen(port, address), "listening");

  const url = `http://${address}:${(server.address() as AddressInfo).port}`;
  return {
    url,
    mcpUrl: `${url}/mcp`,
    async close() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}

function isLoopback(origin: string): boolean {
  return URL.canParse(origin) && loopbackName.test(new URL(origin).hostname);
}
