import { HookError } from "../../contract/hook-error.js";
import { withRetryAdvice } from "../../contract/catalog/retry.js";
import { parseJson, readCapped } from "../wire/capped-bytes.js";
import { isFields, type Fields } from "../../validation/fields.js";
import { adviceIn } from "./retries.js";

/**
 * What a webhook answered, as a handler would return or throw it. The messages reach the hook's caller, so they
 * quote neither the URL nor the body of a failure.
 */
export async function resultOf(response: Response, plugin: string, maxBytes: number): Promise<unknown> {
  const { status } = response;
  const subject = `The webhook of ${plugin}`;
  if (status === 204) return undefined;
  if (!response.ok && status !== 422) {
    const isRedirect = (status >= 300 && status < 400) || response.type === "opaqueredirect";
    const error = new Error(
      `${subject} answered HTTP ${status}${isRedirect ? ", and redirects are not followed" : ""}.`,
    );
    const advice = adviceIn(response);
    throw advice ? withRetryAdvice(error, advice) : error;
  }
  const bytes = await readCapped(response.body, maxBytes).catch((cause: unknown) => {
    throw new Error(`${subject} broke off its answer.`, { cause });
  });
  if (!bytes) throw new HookError("LimitExceeded", `${subject} answered with more than ${maxBytes} bytes.`);
  const body = fieldsOf(bytes);

  if (status === 422) {
    const error = body?.error;
    if (isFields(error) && error.code === "Rejected" && typeof error.message === "string") {
      const reason = typeof error.reason === "string" ? error.reason : undefined;
      throw new HookError("Rejected", error.message, { reason, data: error.data });
    }
    throw new Error(
      `${subject} answered HTTP 422 without { "error": { "code": "Rejected", "message": … } }.`,
    );
  }
  const hasResult = status === 200 && body && ("result" in body || Object.keys(body).length === 0);
  return hasResult ? body.result : new Acknowledgement(status);
}

/**
 * A success that carries no result, such as a 202 or a 200 that says "OK". That serves an action, whose handlers'
 * values are ignored. Every other kind refuses it as not JSON, by this name, so a gate never takes it for "allow".
 */
class Acknowledgement {
  readonly #status: number;

  constructor(status: number) {
    this.#status = status;
  }

  get [Symbol.toStringTag](): string {
    return `bare HTTP ${this.#status}: a webhook answers 200 with { "result": … }, or 204 for nothing`;
  }
}

function fieldsOf(bytes: Uint8Array): Fields | undefined {
  try {
    const value = parseJson(bytes);
    return isFields(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
