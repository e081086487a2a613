// An MCP server on standard input and output.
import { serveMcpStdio, type McpStdioOptions } from "hookspec/mcp";
import { createHost } from "./generated/server.js";

const host = await createHost({ handlers: { "editor.read": ({ id }, ctx) => `${id} in ${ctx.tenant.id}` } });
const server = serveMcpStdio(host, {
  caller: { id: "agent", apiVersion: 1, capabilities: [], hooks: { calls: ["editor.*"] }, tenants: ["acme"] },
  tenant: "acme",
  names: "portable",
} satisfies McpStdioOptions);
await server.closed;
await host.close();
