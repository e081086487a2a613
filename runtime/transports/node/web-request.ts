import type { IncomingMessage, ServerResponse } from "node:http";
import { HookError } from "../../contract/hook-error.js";
import type { Body } from "../http/exchange.js";
import { tooDeep } from "../http/json-body.js";

/** The path and query. Express cuts its mount path off `url`, and keeps the whole in `originalUrl`. */
export function targetOf(message: IncomingMessage & { originalUrl?: string }): string {
  return message.originalUrl ?? message.url ?? "/";
}

/** The body of a request that a framework has already read: as bytes, as text, or as JSON. */
export function parsedBody(message: IncomingMessage & { body?: unknown }, given: unknown): NonNullable<Body> {
  if (!message.readableDidRead) return new Uint8Array();
  const parsed = given === undefined ? message.body : given;
  if (parsed === undefined) {
    throw new TypeError("The request's body was already read. Pass it to the handler as the third argument.");
  }
  if (parsed instanceof Uint8Array) return parsed;
  // A string that was parsed from JSON has lost its quotes, so one of the full length is the text itself.
  const isText =
    typeof parsed === "string" && `${Buffer.byteLength(parsed)}` === message.headers["content-length"];
  return isText ? Buffer.from(parsed) : { parsed };
}

/** A real `Request`, whose body is taken from the socket only as it is read. */
export function requestOf(message: IncomingMessage, response: ServerResponse, parsed: unknown): Request {
  const controller = new AbortController();
  if (message.socket.destroyed) controller.abort();
  response.once("close", () => {
    if (!response.writableEnded) controller.abort();
  });
  const method = message.method ?? "GET";
  const body = method === "GET" || method === "HEAD" ? null : bodyInit(message, parsed);
  const init = { method, headers: headersOf(message), body, signal: controller.signal, duplex: "half" };
  const request = new Request(urlOf(message), init);
  // A Request holds its signal's source weakly, so it must outlive the response for an abort to arrive.
  living.set(response, request);
  return request;
}

const living = new WeakMap<ServerResponse, Request>();

/** Stands in for a `Request`, and builds the real one only if more than its method, URL or headers is read. */
export function lazyRequest(message: IncomingMessage, real: () => Request): Request {
  let headers: Headers | undefined;
  return new Proxy(Object.create(Request.prototype) as Request, {
    get(standIn, key) {
      if (key === "headers") return (headers ??= headersOf(message));
      if (key === "method") return message.method;
      if (key === "url") return urlOf(message);
      if (Object.hasOwn(standIn, key)) return Reflect.get(standIn, key) as unknown;
      const value: unknown = Reflect.get(real(), key);
      return typeof value === "function" && key !== "constructor" ? value.bind(real()) : value;
    },
  });
}

function bodyInit(message: IncomingMessage, given: unknown): BodyInit {
  if (message.readableEnded) {
    const body = parsedBody(message, given);
    try {
      return "parsed" in body ? JSON.stringify(body.parsed) : (body as BodyInit);
    } catch (error) {
      throw error instanceof RangeError ? tooDeep() : error;
    }
  }
  let chunks: AsyncIterator<Uint8Array> | undefined;
  const pull = async (stream: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const { done, value } = await (chunks ??= message[Symbol.asyncIterator]()).next();
    if (done) stream.close();
    else stream.enqueue(value);
  };
  // Unlike Readable.toWeb, cancelling leaves the socket open for the answer.
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

function headersOf(message: IncomingMessage): Headers {
  const headers = new Headers();
  for (const name in message.headers) {
    // HTTP/2 lists its pseudo-headers among the others.
    if (!name.startsWith(":")) headers.set(name, String(message.headers[name]));
  }
  return headers;
}

function urlOf(message: IncomingMessage): string {
  const host = String(message.headers.host ?? message.headers[":authority"] ?? "localhost");
  const target = targetOf(message);
  const url = target.startsWith("/")
    ? `${"encrypted" in message.socket ? "https" : "http"}://${host}${target}`
    : target;
  // A Host such as "a/b?" would otherwise decide the path.
  if (/^[^/\\?#@]+$/.test(host) && URL.canParse(url)) return new URL(url).href;
  throw new HookError("InvalidParams", "The request's Host header and path do not make a URL.");
}
