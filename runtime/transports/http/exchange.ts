import { HookError } from "../../contract/hook-error.js";
import type { Logger } from "../../contract/log.js";
import { readCapped } from "../wire/capped-bytes.js";
import type { HeaderFields } from "./refusal.js";

/** A body: its bytes, the value that a framework parsed from them, or `undefined` if it passed the limit. */
export type Body = Uint8Array | { readonly parsed: unknown } | undefined;

/** What the handlers read of a request. Node's requests provide it without the cost of a `Request`. */
export interface Incoming {
  readonly method: string;
  /** The path and the query. */
  readonly target: string;
  /** The host name and port that the client asked for. */
  readonly host: string;
  /** Aborts when the client goes away. */
  readonly signal: AbortSignal;
  /** For `authenticate`. */
  readonly request: Request;
  /** Takes a name in lower case. */
  header(name: string): string | undefined;
  body(limit: number): Promise<Body>;
}

/** A whole response. */
export interface Answer {
  readonly status: number;
  readonly headers: HeaderFields;
  readonly body?: string;
}

/** A web-standard request handler. */
export type RequestHandler = (request: Request) => Promise<Response>;

/** Serves a request, and never rejects. */
export type Responder = (incoming: Incoming) => Promise<Answer>;

/** The responder behind each handler that has one. `toNodeHandler` calls it directly, for the HTTP benchmark. */
export const responders: WeakMap<object, Responder> = new WeakMap();

/** The logger of the host that serves a request, for `bearerJwt`: an `authenticate` is given only the request. */
export const requestLoggers: WeakMap<Request, Logger> = new WeakMap();

export function incomingOf(request: Request): Incoming {
  const url = new URL(request.url);
  return {
    method: request.method,
    target: url.pathname + url.search,
    host: request.headers.get("host") ?? url.host,
    signal: request.signal,
    request,
    header: (name) => request.headers.get(name) ?? undefined,
    body: (limit) => bodyOf(request, limit),
  };
}

export async function bodyOf(request: Request, limit: number): Promise<Body> {
  if (request.bodyUsed) {
    throw new TypeError(
      "The request's body was already read. Whatever reads it first must use request.clone().",
    );
  }
  return readCapped(request.body, limit).catch(() => {
    throw brokenOff();
  });
}

export function brokenOff(): HookError {
  return new HookError("Aborted", "The request ended before its body did.");
}

export function responseOf({ status, headers, body }: Answer): Response {
  return new Response(body, { status, headers });
}
