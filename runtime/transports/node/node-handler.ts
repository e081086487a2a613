import type { IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { ReadableStream as NodeStream } from "node:stream/web";
import { defaultLogger } from "../../contract/log.js";
import { responders, type Answer } from "../http/exchange.js";
import { headOf } from "../http/refusal.js";
import { publicError } from "../wire/failure.js";
import { NodeIncoming } from "./node-incoming.js";
import { requestOf } from "./web-request.js";

/** A listener for `node:http` and Express. Where a framework keeps the parsed body elsewhere, pass it third. */
export type NodeHandler = (request: IncomingMessage, response: ServerResponse, parsedBody?: unknown) => void;

const lingerMs = 5000;

/** Adapts a web-standard handler, such as those of `createHttpHandler` and `createMcpHandler`, to Node. */
export function toNodeHandler(handler: (request: Request) => Response | Promise<Response>): NodeHandler {
  const respond = responders.get(handler);

  async function serve(request: IncomingMessage, response: ServerResponse, parsed: unknown): Promise<void> {
    try {
      if (respond) write(await respond(new NodeIncoming(request, response, parsed)), response);
      else await stream(await handler(requestOf(request, response, parsed)), response);
    } catch (thrown) {
      fail(thrown, response);
    }
    if (!request.complete) discardRest(request);
  }

  // Express passes its `next` third.
  return (request, response, third) =>
    void serve(request, response, typeof third === "function" ? undefined : third);
}

function write({ status, headers, body }: Answer, response: ServerResponse): void {
  if (body !== undefined) headers["content-length"] = String(Buffer.byteLength(body));
  response.writeHead(status, headers);
  response.end(body ?? "");
}

async function stream({ status, headers, body }: Response, response: ServerResponse): Promise<void> {
  for (const [name, value] of headers)
    response.setHeader(name, name === "set-cookie" ? headers.getSetCookie() : value);
  response.writeHead(status);
  if (!body) return void response.end();
  if (headers.get("content-type")?.startsWith("text/event-stream")) response.flushHeaders();
  await pipeline(Readable.fromWeb(body as NodeStream), response);
}

function fail(thrown: unknown, response: ServerResponse): void {
  if (response.headersSent) return void response.destroy();
  const error = publicError(thrown, defaultLogger);
  const { status, headers } = headOf(error);
  const body = JSON.stringify({ error: error.toJSON() });
  write({ status, headers: { ...headers, "content-type": "application/json" }, body }, response);
}

/** Closing on a client that is still sending would lose it the answer, so it gets a while to finish. */
function discardRest(request: IncomingMessage): void {
  const timer = setTimeout(() => request.complete || request.destroy(), lingerMs).unref();
  request.once("close", () => clearTimeout(timer));
  request.removeAllListeners("readable").resume();
}
