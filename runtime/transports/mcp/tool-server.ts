import { ProtocolError, ProtocolErrorCode, Server } from "@modelcontextprotocol/server";
import type { CallToolResult, Tool } from "@modelcontextprotocol/server";
import type { HookDefinition, ToolDefinition } from "../../contract/definition.js";
import type { Connectable } from "../../host/api/host-types.js";
import { mayInvoke } from "../../host/handlers/permissions.js";
import { tooDeep } from "../http/json-body.js";
import type { Visitor } from "../http/admission.js";
import { publicError } from "../wire/failure.js";
import { readTrace } from "../wire/invocation.js";
import { isDeeperThan } from "../wire/limits.js";
import { failedCall, inputOf, successfulCall } from "./tool-calls.js";
import { deliverableResult } from "../../validation/delivery.js";
import { maxDepth } from "../../validation/json.js";

/** How tools are listed: as `docs.search`, or as `docs_search` for clients that refuse dots. Both can be called. */
export type ToolNames = "canonical" | "portable";

interface Entry {
  readonly definition: ToolDefinition;
  readonly hook: HookDefinition;
  readonly listed: Tool;
}

interface Toolbox {
  readonly entries: readonly Entry[];
  readonly byName: ReadonlyMap<string, Entry>;
}

/**
 * Makes an MCP server per visitor. Over HTTP that is one per request, so the tools are prepared once, and the
 * low-level `Server` is used: `McpServer` would compile every schema again to check what the host checks.
 */
export function toolServers(host: Connectable, names: ToolNames = "canonical"): (visitor: Visitor) => Server {
  if (names !== "canonical" && names !== "portable") {
    throw new TypeError('The option names must be "canonical" or "portable".');
  }
  const { name, version, description } = host.catalog;
  let loading: Promise<Toolbox> | undefined;
  const toolbox = (): Promise<Toolbox> => (loading ??= loadToolbox(host, names));

  return (visitor) => {
    const server = new Server(
      { name, version },
      { capabilities: { tools: {} }, ...(description !== undefined && { instructions: description }) },
    );
    server.setRequestHandler("tools/list", async () => {
      const { entries } = await toolbox();
      return {
        tools: entries.filter(({ hook }) => mayInvoke(visitor.caller, hook)).map(({ listed }) => listed),
      };
    });
    server.setRequestHandler("tools/call", async ({ params }, { mcpReq }): Promise<CallToolResult> => {
      const entry = (await toolbox()).byName.get(params.name);
      if (!entry) throw new ProtocolError(ProtocolErrorCode.InvalidParams, `Unknown tool: ${params.name}`);
      const { definition, hook } = entry;
      try {
        const input = inputOf(definition, hook, params.arguments);
        if (isDeeperThan(maxDepth, input)) throw tooDeep();
        const result = await host
          .connect(visitor)
          .invoke(hook.name, input, { signal: mcpReq.signal, trace: readTrace(params._meta) });
        return successfulCall(definition, deliverableResult(hook.name, hook, result));
      } catch (error) {
        return failedCall(definition, publicError(error, host.logger));
      }
    });
    return server;
  };
}

async function loadToolbox({ catalog }: Connectable, names: ToolNames): Promise<Toolbox> {
  const hooks = new Map(catalog.hooks.map((hook) => [hook.name, hook]));
  const entries = (await catalog.tools()).map((definition): Entry => {
    const { tool, portableName } = definition;
    const listed = (names === "portable" ? { ...tool, name: portableName } : tool) as Tool;
    return { definition, hook: hooks.get(definition.hook) as HookDefinition, listed };
  });
  const byName = new Map<string, Entry>();
  for (const entry of entries)
    byName.set(entry.definition.tool.name, entry).set(entry.definition.portableName, entry);
  // Should one tool's name be another's other spelling, the listed one wins.
  for (const entry of entries) byName.set(entry.listed.name, entry);
  return { entries, byName };
}
