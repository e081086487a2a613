import { HookError, type WireError } from "../../contract/hook-error.js";
import type { HookSummary, Transport, TransportOptions } from "../../contract/transport.js";
import { requireJson } from "../wire/outgoing.js";

/** The options of `httpTransport`. */
export interface HttpTransportOptions {
  /** Where the handler is mounted, without `/hooks`. In a browser it may be relative. */
  readonly url: string | URL;
  /** Sent as a bearer token. A function is asked before each request. */
  readonly token?: string | (() => string | undefined | PromiseLike<string | undefined>) | undefined;
  /** Sent as `X-Tenant-Id`. */
  readonly tenant?: string | undefined;
  /** Replaces the global `fetch`: to add headers or cookies, or to call a handler without a server. */
  readonly fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
}

interface Reply {
  readonly result?: unknown;
  readonly hooks?: HookSummary[];
  readonly error?: WireError;
}

/** Reaches a `createHttpHandler`. Every byte here counts towards the size of the client. */
export function httpTransport({ url, token, tenant, fetch: send }: HttpTransportOptions): Transport {
  if (url == null) throw new TypeError("httpTransport takes { url }.");
  const base = `${String(url).replace(/\/+$/, "")}/hooks`;

  async function ask(
    path: string,
    key: keyof Reply,
    hook?: string,
    body?: string,
    options?: TransportOptions,
  ) {
    const signal = options?.signal;
    let response: Response | undefined;
    let cause: unknown;
    let reply: Reply | undefined;
    try {
      const bearer = typeof token === "function" ? await token() : token;
      const headers = Object.entries({
        "content-type": body && "application/json",
        authorization: bearer && `Bearer ${bearer}`,
        "x-tenant-id": tenant,
        "x-correlation-id": options?.correlationId,
        ...options?.trace,
      }).filter(([, value]) => value != null);
      const init = { method: body ? "POST" : "GET", headers: Object.fromEntries(headers), body, signal };
      response = await (send ?? fetch)(base + path, init as RequestInit);
      reply = (await response.json()) as Reply;
      // A proxy may answer 200 with JSON of its own, which must not pass for "no result".
      if (response.ok && (key in reply || (body && JSON.stringify(reply) === "{}"))) return reply[key];
    } catch (error) {
      cause = error;
    }
    const error = reply?.error;
    if (signal?.aborted) throw new HookError("Aborted", "The caller cancelled.", { hook, cause });
    if (error && hostCodes.test(error.code))
      throw new HookError(error.code, error.message, { ...error, hook });
    const what = response ? `HTTP ${response.status}` : String(cause);
    throw new HookError("TransportError", `No valid answer from ${base} (${what}).`, { hook, cause });
  }

  return {
    async invoke(name, params, options) {
      const { kind, plugin, metadata } = options ?? {};
      requireJson(params, "input", name);
      requireJson(metadata, "metadata", name);
      const body = JSON.stringify({ name, params, kind, plugin, metadata });
      return ask("/invoke", "result", name, body, options);
    },
    list: (query) => ask(query ? `?q=${encodeURIComponent(query)}` : "", "hooks") as Promise<HookSummary[]>,
  };
}

// Tells the host's errors from a gateway's. The table of codes is too large for a client; a test keeps them equal.
const hostCodes =
  /^(Invalid(Params|Result|Plugin)|TenantNotFound|Unauthenticated|PermissionDenied|UnknownHook|Rejected|Aborted|LimitExceeded|Handler(Error|Timeout)|NotImplemented|Target(NotAvailable|Timeout)|NoProvider|PluginUnavailable)$/;
