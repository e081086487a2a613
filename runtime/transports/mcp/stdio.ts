import { Writable } from "node:stream";
import { serveStdio, StdioServerTransport } from "@modelcontextprotocol/server/stdio";
import { safeLogger } from "../../contract/log.js";
import type { Caller } from "../../contract/transport.js";
import type { Connectable } from "../../host/api/host-types.js";
import type { TenantOption } from "../../contract/transport.js";
import { checkedCaller } from "../wire/caller.js";
import { checkStart } from "../wire/start-up.js";
import type { Connection } from "../wire/connection.js";
import { toolboxOf, type ToolNames } from "../tools/toolbox.js";
import { toolServers } from "./tool-server.js";

/** The options of `serveMcpStdio`. */
export interface McpStdioOptions extends TenantOption {
  /** Whose permissions the client has. */
  readonly caller: Caller;
  /** Default: `canonical`. */
  readonly names?: ToolNames | undefined;
}

/**
 * Serves the catalog's tools on this process's stdin and stdout, until stdin ends. Meanwhile whatever else the
 * process writes to `process.stdout`, such as a handler's `console.log`, goes to stderr.
 */
export function serveMcpStdio(host: Connectable, options: McpStdioOptions): Connection {
  checkStart(host, options, ["caller", "tenant", "names"]);
  const caller = checkedCaller(options?.caller, "The option caller of serveMcpStdio");
  const serverFor = toolServers(host, toolboxOf(host.catalog, options.names ?? "canonical"));
  const { output, restore } = reserveStdout();
  const transport = new StdioServerTransport(process.stdin, output);
  const served = serveStdio(() => serverFor({ caller, tenant: options.tenant }), {
    transport,
    onerror: (err) => safeLogger(host.logger).warn({ err }, "The MCP server could not serve a message."),
  });
  const closed = new Promise<void>((resolve) => {
    const { onclose } = transport;
    transport.onclose = () => {
      onclose?.();
      restore();
      resolve();
    };
  });
  return { closed, close: () => void served.close() };
}

function reserveStdout(): { output: Writable; restore: () => void } {
  const { stdout, stderr } = process;
  const write = stdout.write.bind(stdout);
  const output = new Writable({ write: (chunk: Buffer, _encoding, done) => void write(chunk, done) });
  // A broken pipe reaches the transport through `done`. Unheard on stdout itself, it would end the process.
  stdout.on("error", () => {});
  stdout.write = stderr.write.bind(stderr);
  return { output, restore: () => void (stdout.write = write) };
}
