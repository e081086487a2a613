export { createMcpHandler, type McpHandlerOptions } from "./transports/mcp/handler.js";
export { serveMcpStdio, type McpStdioOptions } from "./transports/mcp/stdio.js";
export type { Connection } from "./transports/wire/connection.js";
