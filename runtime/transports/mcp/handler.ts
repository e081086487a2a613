import { createMcpHandler as createProtocolHandler, type Server } from "@modelcontextprotocol/server";
import { safeLogger } from "../../contract/log.js";
import { HookError } from "../../contract/hook-error.js";
import type { Connectable } from "../../host/api/host-types.js";
import { mayInvoke } from "../../dispatch/permissions.js";
import { isFields } from "../../validation/fields.js";
import { admissionOf, type HttpHandlerOptions, isMember, type Visitor } from "../http/admission.js";
import { incomingOf, responseOf, type Incoming, type RequestHandler } from "../http/exchange.js";
import { readJson } from "../http/json-body.js";
import type { ProtectedResource } from "../http/protected-resource.js";
import { headOf } from "../http/refusal.js";
import { type Toolbox, toolboxOf, type ToolNames } from "../tools/toolbox.js";
import { publicError } from "../wire/failure.js";
import { originGuard } from "./origin-guard.js";
import { toolServers } from "./tool-server.js";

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
  const { cors, oauth, maxBodyBytes } = admission;
  const guard = originGuard(options.allowedHosts, options.tenants, cors, oauth?.hostname);
  const toolbox = toolboxOf(host.catalog, options.names ?? "canonical");
  const stepUp = options.oauth?.listAllTools ? oauth : undefined;
  const serverFor = toolServers(
    host,
    toolbox,
    (caller, hook) => mayInvoke(caller, hook) || stepUp?.insufficientScope(caller, hook) !== undefined,
  );
  const protocol = createProtocolHandler(
    ({ authInfo }): Server => serverFor(authInfo?.extra?.visitor as Visitor),
    {
      onerror: (err) => safeLogger(host.logger).debug({ err }, "The MCP server refused a request."),
    },
  );

  async function serve(incoming: Incoming): Promise<Response> {
    const metadata = oauth?.metadata(incoming);
    if (metadata) return responseOf(metadata);
    await guard(incoming);
    const visitor = await admission.admit(incoming);
    requireMembership(visitor);
    const isPost = incoming.method === "POST";
    const parsedBody = isPost ? await readJson(incoming, maxBodyBytes, envelope) : undefined;
    if (isPost && parsedBody === undefined) throw new HookError("InvalidParams", "The body is empty.");
    // Each message of a batch is a request, and admission has counted one.
    if (Array.isArray(parsedBody)) parsedBody.slice(1).forEach(() => admission.count?.(visitor.caller.id));
    if (oauth && isMember(visitor)) requireScopes(oauth, visitor, await toolbox(), parsedBody);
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
function requireMembership(visitor: Visitor): void {
  const { caller, tenant } = visitor;
  const id = typeof tenant === "object" ? tenant.id : tenant;
  if (id !== undefined && !isMember(visitor)) {
    throw new HookError("PermissionDenied", `The caller "${caller.id}" may not reach the tenant "${id}".`);
  }
}

/** A client asks for more scopes only on an HTTP 403, so this must come before the protocol starts its answer. */
function requireScopes(oauth: ProtectedResource, { caller }: Visitor, tools: Toolbox, body: unknown): void {
  for (const message of [body].flat()) {
    const params = isFields(message) && message["method"] === "tools/call" && message["params"];
    const entry = isFields(params) && tools.byName.get(params["name"] as string);
    const refused = entry && oauth.insufficientScope(caller, entry.hook);
    if (refused) throw refused;
  }
}

function refusal(error: HookError): Response {
  const head = headOf(error);
  const code = error.code === "InvalidParams" && head.status === 400 ? -32700 : -32000;
  const body = { jsonrpc: "2.0", id: null, error: { code, message: error.message, data: error.toJSON() } };
  return Response.json(body, head);
}
