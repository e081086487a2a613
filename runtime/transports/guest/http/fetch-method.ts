import { HookError } from "../../../contract/hook-error.js";
import { messageOf } from "../../../dispatch/failures.js";
import { type Fields, isFields } from "../../../validation/fields.js";
import { readCapped } from "../../wire/capped-bytes.js";
import { malformed } from "../../wire/invocation.js";
import type { Run } from "../run.js";

const maxResponseBytes = 8 * 1024 * 1024;

/** Serves `http.fetch`. Both bodies cross whole, in base64. */
export function fetchFor(run: Run, given: unknown): Promise<Fields> {
  const request = requestOf(given, run.ended);
  return run.queue("fetch", async () => {
    try {
      return await fieldsOf(await run.ctx.http.fetch(request, { signal: run.ended }), request);
    } catch (error) {
      if (error instanceof HookError) throw error;
      const { code } = ((error as Error).cause ?? error) as { code?: unknown };
      const reason = typeof code === "string" ? code : messageOf(error);
      throw new HookError("TransportError", `The request to ${new URL(request.url).host} failed: ${reason}`);
    }
  });
}

function requestOf(given: unknown, signal: AbortSignal): Request {
  if (!isFields(given) || typeof given.url !== "string" || !URL.canParse(given.url))
    throw malformed("request", "must have an absolute url");
  const { url, method, headers, body, redirect } = given;
  try {
    const bytes = body === undefined ? null : Uint8Array.from(atob(body as string), (c) => c.charCodeAt(0));
    // In a browser, the page's cookies are not the guest's.
    const init = { method, headers, body: bytes, redirect, signal, credentials: "omit" };
    return new Request(url, init as RequestInit);
  } catch (error) {
    throw malformed("request", `is not valid: ${messageOf(error).replace(/\.$/, "")}`);
  }
}

async function fieldsOf(response: Response, request: Request): Promise<Fields> {
  const { status, statusText, url, headers } = response;
  const bytes = await readCapped(response.body, maxResponseBytes);
  if (!bytes) {
    response.body?.cancel().catch(() => {});
    const message = `The response from ${new URL(url).host} is larger than ${maxResponseBytes} bytes.`;
    throw new HookError("LimitExceeded", message);
  }
  const pairs: [string, string][] = [];
  headers.forEach((value, name) => pairs.push([name, value]));
  const redirected = url !== request.url.replace(/#.*/s, "");
  return { status, statusText, url, redirected, headers: pairs, body: base64Of(bytes) };
}

function base64Of(bytes: Uint8Array): string {
  let text = "";
  // In pieces, since a call takes only so many arguments.
  for (let at = 0; at < bytes.length; at += 8192)
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(text);
}
