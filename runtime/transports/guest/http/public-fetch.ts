import type { IncomingMessage } from "node:http";
import type { LookupFunction } from "node:net";
import type { Send } from "../../../contract/plugins/guests.js";
import { HookError } from "../../../contract/hook-error.js";
import { addressCheck, canCheckAddresses } from "./addresses.js";
import { decodedBody } from "./decoding.js";

/** Gives every address of a host name. */
export type Resolver = (hostname: string) => Promise<readonly string[]>;

/** They describe the connection, which is not the guest's to steer. */
const ownHeaders =
  /^(?:host|connection|keep-alive|upgrade|expect|te|trailer|transfer-encoding|content-length)$/;

async function systemResolver(hostname: string): Promise<string[]> {
  const found = await process.getBuiltinModule("node:dns/promises").lookup(hostname, { all: true });
  return found.map(({ address }) => address);
}

/**
 * Sends one request, and only to a public address or one of `allowed`. It connects to the very addresses that it has
 * checked, so a name cannot resolve to another in between. The caller follows redirects, each through here.
 */
export function publicFetch(
  plugin: string,
  allowed: readonly string[],
  resolve: Resolver = systemResolver,
): Send {
  if (allowed.includes("*")) return (url, init) => fetch(url, { ...init, credentials: "omit" });
  return async (url, init) => {
    const refusal = (reason: string): HookError =>
      new HookError("PermissionDenied", `${plugin} may not fetch from ${url.host}: ${reason}.`, { plugin });
    if (!canCheckAddresses())
      throw refusal('this platform hides its address, so the host must set allowedAddresses to ["*"]');
    const name = url.hostname.replace(/^\[|\]$/g, "");
    const addresses = process.getBuiltinModule("node:net").isIP(name) ? [name] : await resolve(name);
    if (addresses.length === 0 || !addresses.every(addressCheck(allowed)))
      throw refusal("it is not a public address, and not among the host's allowedAddresses");
    const response = responseOf(await send(url, init, addresses), url);
    if (
      init.redirect === "error" &&
      response.headers.has("location") &&
      /^30[12378]$/.test(`${response.status}`)
    ) {
      await response.body?.cancel();
      throw new TypeError("The response is a redirect.");
    }
    return response;
  };
}

function send(url: URL, init: RequestInit, addresses: readonly string[]): Promise<IncomingMessage> {
  const pinned = addresses.map((address) => ({ address, family: address.includes(":") ? 6 : 4 }));
  const lookup: LookupFunction = (_name, { all }, callback) =>
    setImmediate(() =>
      all ? callback(null, pinned) : callback(null, addresses[0] ?? "", pinned[0]?.family),
    );
  const { request } = process.getBuiltinModule(
    url.protocol === "https:" ? "node:https" : "node:http",
  ) as typeof import("node:http");
  const { method, signal, body } = init;
  return new Promise((resolve, reject) => {
    // No agent: a pooled connection may be one that the host made to a private address of the same name.
    const options = { method, headers: headersOf(init), lookup, agent: false };
    request(url, { ...options, ...(signal && { signal }) }, resolve)
      .on("error", reject)
      .on("close", () => reject(new Error("The connection closed without a response.")))
      .end(body ? new Uint8Array(body as ArrayBuffer) : undefined);
  });
}

/** The guest's headers, over the defaults of Node's `fetch`. Some servers refuse a request that has no user agent. */
function headersOf(init: RequestInit): Record<string, string> {
  const given = new Headers(init.headers);
  const headers = new Map([
    ["accept", "*/*"],
    ["user-agent", "node"],
    ["accept-encoding", given.has("range") ? "identity" : "gzip, deflate, br"],
  ]);
  given.forEach((value, name) => ownHeaders.test(name) || headers.set(name, value));
  // Without it, node:http would not frame the body of a DELETE or an OPTIONS.
  if (init.body) headers.set("content-length", String((init.body as ArrayBuffer).byteLength));
  return Object.fromEntries(headers);
}

function responseOf(incoming: IncomingMessage, url: URL): Response {
  const { statusCode: status = 0, statusMessage: statusText = "", headersDistinct } = incoming;
  const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  );
  try {
    const isEmpty = [204, 205, 304].includes(status);
    if (isEmpty) incoming.destroy();
    const body = isEmpty ? null : decodedBody(incoming);
    const response = new Response(body, { status, statusText, headers });
    return Object.defineProperty(response, "url", { value: url.href.replace(/#.*/s, "") });
  } catch (error) {
    incoming.destroy();
    throw error;
  }
}
