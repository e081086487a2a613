import { HookError } from "../../../contract/hook-error.js";
import { messageOf } from "../../../dispatch/failures.js";
import { type Fields, isFields } from "../../../validation/fields.js";
import { fromBase64, toBase64 } from "../../wire/base64.js";
import { readCapped } from "../../wire/capped-bytes.js";
import { malformed } from "../../wire/invocation.js";
import type { Run } from "../run.js";

const maxResponseBytes = 8 * 1024 * 1024;

/** Serves `http.fetch`. Both bodies cross whole, in base64. It ends with the run, or when the guest cancels it. */
export function fetchFor(run: Run, given: unknown, cancelled: AbortSignal): Promise<Fields> {
  const request = requestOf(given);
  const signal = AbortSignal.any([run.ended, cancelled]);
  return run.queue("fetch", async () => {
    try {
      signal.throwIfAborted();
      return await fieldsOf(await run.ctx.http.fetch(request, { signal }), request, signal);
    } catch (error) {
      if (error instanceof HookError) throw error;
      const { code } = ((error as Error).cause ?? error) as { code?: unknown };
      const reason = typeof code === "string" ? code : messageOf(error);
      throw new HookError("TransportError", `The request to ${new URL(request.url).host} failed: ${reason}`);
    }
  });
}

function requestOf(given: unknown): Request {
  if (!isFields(given) || typeof given.url !== "string" || !URL.canParse(given.url))
    throw malformed("request", "must have an absolute url");
  const { url, method, headers, body, redirect } = given;
  try {
    const bytes = body === undefined ? null : fromBase64(body as string);
    // In a browser, the page's cookies are not the guest's.
    const init = { method, headers, body: bytes, redirect, credentials: "omit" };
    return new Request(url, init as RequestInit);
  } catch (error) {
    throw malformed("request", `is not valid: ${messageOf(error).replace(/\.$/, "")}`);
  }
}

async function fieldsOf(response: Response, request: Request, signal: AbortSignal): Promise<Fields> {
  const { status, statusText, url, headers } = response;
  const body = response.body?.pipeThrough(new TransformStream<Uint8Array>(), { signal }) ?? null;
  const bytes = await readCapped(body, maxResponseBytes);
  if (!bytes) {
    body?.cancel().catch(() => {});
    const message = `The response from ${new URL(url).host} is larger than ${maxResponseBytes} bytes.`;
    throw new HookError("LimitExceeded", message);
  }
  const pairs: [string, string][] = [];
  headers.forEach((value, name) => pairs.push([name, value]));
  const redirected = url !== request.url.replace(/#.*/s, "");
  return { status, statusText, url, redirected, headers: pairs, body: toBase64(bytes) };
}
