import { HookError } from "../../contract/hook-error.js";
import type { HostFunctions } from "../engine/interface.js";
import { toBase64 } from "./bytes.js";
import type { Call } from "./state.js";

interface Reply extends ResponseInit {
  readonly url: string;
  readonly redirected: boolean;
}

/** `ctx.http.fetch`. Both bodies cross whole. */
export function fetchOver(
  call: Call,
  host: Pick<HostFunctions, "takeBody">,
): (input: string | URL | Request, init?: RequestInit) => Promise<Response> {
  return async (input, init) => {
    const given = new Request(input, init);
    const { url, method, redirect, signal } = given;
    const bytes = new Uint8Array(await given.arrayBuffer());
    const headers: [string, string][] = [];
    given.headers.forEach((value, name) => headers.push([name, value]));
    const request = { url, method, redirect, headers, body: bytes.length > 0 ? toBase64(bytes) : undefined };

    const reply = (await call("http.fetch", { request }, { signal }).catch((error: unknown) => {
      // These two fail as the standard says, which is what libraries test for.
      signal.throwIfAborted();
      throw error instanceof HookError && error.code === "TransportError"
        ? new TypeError(error.message)
        : error;
    })) as Reply;
    const hasBody = method !== "HEAD" && ![204, 205, 304].includes(reply.status ?? 0);
    const response = new Response(hasBody ? host.takeBody() : null, { ...reply, status: 200 });
    return Object.assign(response, { status: reply.status, url: reply.url, redirected: reply.redirected });
  };
}
