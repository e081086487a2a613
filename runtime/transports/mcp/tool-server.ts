import { ProtocolError, ProtocolErrorCode, Server } from "@modelcontextprotocol/server";
import type { CallToolResult, Tool } from "@modelcontextprotocol/server";
import type { HookDefinition } from "../../contract/catalog/definition.js";
import type { Caller } from "../../contract/transport.js";
import type { Connectable } from "../../host/api/host-types.js";
import { mayInvoke } from "../../dispatch/permissions.js";
import { deliverableResult } from "../../validation/delivery.js";
import { maxDepth } from "../../validation/json.js";
import type { Visitor } from "../http/admission.js";
import { tooDeep } from "../http/json-body.js";
import { inputOf, type Toolbox, withPluginTools } from "../tools/toolbox.js";
import { publicError } from "../wire/failure.js";
import { readTrace } from "../wire/invocation.js";
import { isDeeperThan } from "../wire/limits.js";
import { failedCall, successfulCall } from "./tool-calls.js";

/**
 * Makes an MCP server per visitor. Over HTTP that is one per request, so the tools are prepared once, and the
 * low-level `Server` is used: `McpServer` would compile every schema again to check what the host checks.
 */
export function toolServers(
  host: Connectable,
  toolbox: () => Promise<Toolbox>,
  isListed: (caller: Caller, hook: HookDefinition) => boolean = mayInvoke,
): (visitor: Visitor) => Server {
  const { name, version, description } = host.catalog;

  return (visitor) => {
    const tools = async (): Promise<Toolbox> =>
      withPluginTools(await toolbox(), host, visitor).catch((error: unknown) => {
        throw publicError(error, host.logger);
      });
    const server = new Server(
      { name, version },
      { capabilities: { tools: {} }, ...(description !== undefined && { instructions: description }) },
    );
    server.setRequestHandler("tools/list", async ({ params }) => {
      if (params?.cursor) {
        const message = "Invalid cursor: this server lists all its tools at once, and gives out none.";
        throw new ProtocolError(ProtocolErrorCode.InvalidParams, message);
      }
      const { entries } = await tools();
      return {
        tools: entries
          .filter(({ hook }) => isListed(visitor.caller, hook))
          .map(({ listed }) => listed as Tool),
      };
    });
    server.setRequestHandler("tools/call", async ({ params }, { mcpReq }): Promise<CallToolResult> => {
      const entry = (await toolbox()).byName.get(params.name) ?? (await tools()).byName.get(params.name);
      if (!entry) throw new ProtocolError(ProtocolErrorCode.InvalidParams, `Unknown tool: ${params.name}`);
      const { definition, hook } = entry;
      try {
        const input = inputOf(entry, params.arguments);
        if (isDeeperThan(maxDepth, input)) throw tooDeep();
        const result = await host
          .connect(visitor)
          .invoke(hook.name, input, { signal: mcpReq.signal, trace: readTrace(params._meta) });
        return successfulCall(definition, deliverableResult(hook.name, hook, result));
      } catch (error) {
        return failedCall(entry, publicError(error, host.logger));
      }
    });
    return server;
  };
}
