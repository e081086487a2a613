import { createMcpHandler as createProtocolHandler, type Server } from "@modelcontextprotocol/server";
import { safeLogger } from "../../contract/log.js";
import { HookError } from "../../contract/hook-error.js";
import type { Connectable } from "../../host/api/host-types.js";
import { mayReach } from "../../host/handlers/permissions.js";
import { admissionOf, type HttpHandlerOptions, type Visitor } from "../http/admission.js";
import { incomingOf, responseOf, type Incoming, type RequestHandler } from "../http/exchange.js";
import { readJson } from "../http/json-body.js";
import { headOf } from "../http/refusal.js";
import { publicError } from "../wire/failure.js";
import { originGuard } from "./origin-guard.js";
import { toolServers, type ToolNames } from "./tool-server.js";

/** The options of `createMcpHandler`. */
export interface McpHandlerOptions extends HttpHandlerOptions {
  /** Default: `canonical`. */
  readonly names?: ToolNames | undefined;
  /** The names that this server is reached by: `mcp.example.com` or `*.example.com`. Default: loopback's. */
  readonly allowedHosts?: readonly string[] | undefined;
}

// A batch, a message, its params, and the arguments around a wrapped input.
const envelope = 4;

/** Serves the catalog's tools over Streamable HTTP, on whatever path it is mounted. It keeps no sessions. */
export function createMcpHandler(host: Connectable, options: McpHandlerOptions): RequestHandler {
  const admission = admissionOf(host, options);
  const { cors, maxBodyBytes } = admission;
  const guard = originGuard(options.allowedHosts, options.tenants, cors);
  const serverFor = toolServers(host, options.names);
  const protocol = createProtocolHandler(
    ({ authInfo }): Server => serverFor(authInfo?.extra?.visitor as Visitor),
    {
      onerror: (err) => safeLogger(host.logger).debug({ err }, "The MCP server refused a request."),
    },
  );

  async function serve(incoming: Incoming): Promise<Response> {
    await guard(incoming);
    const visitor = await admission.admit(incoming);
    requireMembership(visitor);
    const isPost = incoming.method === "POST";
    const parsedBody = isPost ? await readJson(incoming, maxBodyBytes, envelope) : undefined;
    if (isPost && parsedBody === undefined) throw new HookError("InvalidParams", "The body is empty.");
    // Each message of a batch is a request, and admission has counted one.
    if (Array.isArray(parsedBody)) parsedBody.slice(1).forEach(() => admission.count?.(visitor.caller.id));
    const authInfo = { token: "", clientId: visitor.caller.id, scopes: [], extra: { visitor } };
    return protocol.fetch(incoming.request, { authInfo, parsedBody });
  }

  return async (request) => {
    const incoming = incomingOf(request);
    const preflight = cors?.preflight(incoming);
    if (preflight) return responseOf(preflight);
    const response = await serve(incoming).catch((error: unknown) =>
      refusal(publicError(error, host.logger)),
    );
    for (const [name, value] of Object.entries(cors?.headers(incoming) ?? {}))
      response.headers.set(name, value);
    return response;
  };
}

/** The host checks this on each call, but listing tools never reaches the host. */
function requireMembership({ caller, tenant }: Visitor): void {
  const id = typeof tenant === "object" ? tenant.id : tenant;
  if (id !== undefined && !mayReach(caller, id)) {
    throw new HookError("PermissionDenied", `The caller "${caller.id}" may not reach the tenant "${id}".`);
  }
}

function refusal(error: HookError): Response {
  const head = headOf(error);
  const code = error.code === "InvalidParams" && head.status === 400 ? -32700 : -32000;
  const body = { jsonrpc: "2.0", id: null, error: { code, message: error.message, data: error.toJSON() } };
  return Response.json(body, head);
}
