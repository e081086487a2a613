import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import type { Case, Sample } from "../suite.js";

const hook = "docs.createDoc";
const input = { resource_id: "handbook", path: "notes/ideas.md", content: "# Ideas\n" };
const handler = ({ path }: { path: string }) => ({ path });

async function measure(listener: RequestListener): Promise<Sample> {
  const server = createServer(listener);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  const body = JSON.stringify(input);
  const request = [
    `POST /hooks/${hook} HTTP/1.1`,
    `Host: 127.0.0.1:${port}`,
    "Authorization: Bearer token",
    "Content-Type: application/json",
    `Content-Length: ${body.length}`,
    "",
    body,
  ].join("\r\n");
  const expected = JSON.stringify({ result: handler(input) });

  const load = fork(new URL("load.ts", import.meta.url), [String(port), request, expected]);
  let value: number | undefined;
  load.on("message", (message: number) => (value = message));
  await once(load, "close");
  if (value === undefined) throw new Error("The load failed.");
  return { value };
}

/** Besides what the peer does, it authenticates, checks permissions and validates the result. */
async function hookspec(): Promise<Sample> {
  const { createHttpHandler } = await import("hookspec/http");
  const { toNodeHandler } = await import("hookspec/node");
  const { createHost } = await import("../../../generated/server.js");
  const host = await createHost({ handlers: { [hook]: handler } });
  const capabilities = ["hooks:consume", "docs:write"];
  const caller = { id: "bench", apiVersion: 1, capabilities, hooks: { calls: [hook] } } as const;
  const authenticate = ({ headers }: Request) =>
    headers.get("authorization") === "Bearer token" ? caller : undefined;
  return measure(toNodeHandler(createHttpHandler(host, { authenticate })));
}

async function hono(): Promise<Sample> {
  const { getRequestListener } = await import("@hono/node-server");
  const { Hono } = await import("hono");
  const { catalog } = await import("../../../generated/server.js");
  const validator = catalog.hooks.find(({ name }) => name === hook)!.input!;
  const app = new Hono().post(`/hooks/${hook}`, async (c) => {
    const body = await c.req.json();
    const issues = validator.issuesIn(body);
    return issues ? c.json({ error: issues }, 400) : c.json({ result: handler(body) });
  });
  const listener = getRequestListener(app.fetch);
  return measure((request, response) => void listener(request, response));
}

export const cases: readonly Case[] = [
  {
    name: "call over HTTP, 32 connections",
    unit: "µs",
    contenders: { hookspec, hono },
    // At least 0.85 × the requests a second is at most this multiple of the time per request.
    targets: [{ peer: "hono", ratio: 1.176 }],
  },
];
