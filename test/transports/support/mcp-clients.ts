import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { Client as OldClient } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport as OldStdioTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport as OldHttpTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { afterAll } from "vitest";

const info = { name: "test", version: "1.0.0" };
const current = { Http: StreamableHTTPClientTransport, Stdio: StdioClientTransport };

/** The official clients. */
export const mcpClients = {
  "2025-11-25": { ...current, create: () => new Client(info) },
  "2026-07-28": { ...current, create: () => new Client(info, { versionNegotiation: { mode: "auto" } }) },
  "sdk 1.x": { Http: OldHttpTransport, Stdio: OldStdioTransport, create: () => new OldClient(info) },
};

const clients: { close(): Promise<void> }[] = [];
afterAll(() => Promise.all(clients.map((client) => client.close())));

async function connect(flavour, transport) {
  const client = mcpClients[flavour].create();
  clients.push(client);
  await client.connect(transport);
  return client;
}

export const overHttp = (flavour, url, headers) =>
  connect(flavour, new mcpClients[flavour].Http(new URL(url), { requestInit: { headers } }));

export const overStdio = (flavour, args) =>
  connect(flavour, new mcpClients[flavour].Stdio({ command: process.execPath, args, stderr: "pipe" }));
