import type { Send } from "../../contract/plugins/guests.js";
import { HookError } from "../../contract/hook-error.js";
import { allowsUrl } from "../../contract/plugins/host-patterns.js";
import { fetchKey } from "../../contract/symbols.js";
import type { Owner } from "../../dispatch/hook.js";

const maxRedirects = 20;
const redirectStatuses = [301, 302, 303, 307, 308];

/** `fetch`, with the first request and every redirect checked against the owner's `allowedHosts`. */
export async function allowedFetch(
  owner: Owner,
  hook: string,
  deadline: AbortSignal,
  input: string | URL | Request,
  init: (RequestInit & { [fetchKey]?: Send }) | undefined,
): Promise<Response> {
  const request = new Request(input, init);
  const signal = AbortSignal.any([deadline, request.signal]);
  const headers = new Headers(request.headers);
  let url = new URL(request.url);
  let { method } = request;
  // Held whole, because a 307 or 308 sends it again.
  let body = request.body && (await request.arrayBuffer());

  for (let redirects = 0; redirects <= maxRedirects; redirects++) {
    if (!/^https?:$/.test(url.protocol) || !owner.allowedHosts.some((pattern) => allowsUrl(pattern, url))) {
      const message = `${owner.id} may not fetch from ${url.protocol}//${url.host}: it is not among its allowedHosts.`;
      throw new HookError("PermissionDenied", message, { hook, plugin: owner.id });
    }
    const redirect = request.redirect === "error" ? "error" : "manual";
    const response = await (init?.[fetchKey] ?? fetch)(url, {
      ...init,
      method,
      headers,
      body,
      signal,
      redirect,
    });
    if (response.type === "opaqueredirect")
      throw new TypeError("A browser hides where a redirect leads, so it cannot be checked.");
    const location = response.headers.get("location");
    if (request.redirect === "manual" || location === null || !redirectStatuses.includes(response.status))
      return response;

    await response.body?.cancel();
    const next = new URL(location, url);
    if (next.origin !== url.origin)
      for (const name of ["authorization", "proxy-authorization", "cookie"]) headers.delete(name);
    if (response.status === 303 ? method !== "HEAD" : response.status < 303 && method === "POST") {
      method = "GET";
      body = null;
      for (const name of ["type", "length", "encoding", "language", "location"])
        headers.delete(`content-${name}`);
    }
    url = next;
  }
  throw new TypeError(`${request.url} redirects more than ${maxRedirects} times.`);
}
