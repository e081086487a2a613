import { errorCodes, type ErrorCode } from "../../contract/error-codes.js";
import { HookError, type Issue } from "../../contract/hook-error.js";
import { isFields, type Fields } from "../../validation/fields.js";
import { isDeeperThan } from "../wire/limits.js";
import { maxDepth } from "../../validation/json.js";

/**
 * A request, the `answer` to one, the `cancel` of one, or `close`. Each side numbers its own requests, and the remote
 * side gives each of its handlers and claims a number, `key`.
 *
 * From the remote side:
 * - `invoke`: `name`, `params`, `kind?`, `plugin?`, `correlationId?`, `metadata?`, `parent?` (a running `handle`)
 * - `list`: `query?`
 * - `listen`: `key`, `kind`, `name`, `options?`
 * - `claim`: `key`, `target`, `names`
 * - `release`: `key`
 *
 * From the host:
 * - `handle`: `key`, `input`, `context`
 *
 * From either:
 * - `answer`: the request's `id`, and `result?` or `error: { code, message, issues?, hook? }`
 * - `ping`: answer it at once. It shows that what came before has been read, so that more can be sent
 * - `cancel`: the `id` of the sender's own request
 * - `close`: the `id` is 0
 */
export interface Message extends Fields {
  readonly type: string;
  readonly id: number;
}

/** A message past a limit. Only its head is known, which is enough to fail the request that it belongs to. */
export interface Excess {
  readonly type: string;
  readonly id: number;
  readonly error: HookError;
}

const head = /^\{\s*"hookspec":\s*1,\s*"type":\s*"(\w+)",\s*"id":\s*(\d+)/;

export function encodeMessage(type: string, id: number, fields?: Fields): string {
  return JSON.stringify({ hookspec: 1, type, id, ...fields });
}

/** Gives nothing for what is not a message of this protocol: a channel may carry other traffic too. */
export function decodeMessage(text: unknown, maxBytes: number): { message: Message } | Excess | undefined {
  if (typeof text !== "string") return undefined;
  if (isLargerThan(maxBytes, text)) {
    const [, type, id] = head.exec(text.slice(0, 100)) ?? [];
    const error = new HookError(
      "LimitExceeded",
      `The message is larger than the limit of ${maxBytes} bytes.`,
    );
    return type === undefined ? undefined : { type, id: Number(id), error };
  }
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (!isFields(value) || value.hookspec !== 1) return undefined;
  const { type, id } = value;
  if (typeof type !== "string" || typeof id !== "number") return undefined;
  // What the host sends a handler has passed the host's own checks.
  if (type !== "handle" && isDeeperThan(maxDepth + 1, value)) {
    return {
      type,
      id,
      error: new HookError("LimitExceeded", `The JSON is nested more than ${maxDepth} levels deep.`),
    };
  }
  return { message: value as Message };
}

/** `hook` goes along, because it tells a handler's own error from one that a nested call threw at it. */
export function encodeError(error: HookError): Fields {
  return { ...error.toJSON(), hook: error.hook };
}

export function decodeError(error: unknown): HookError {
  const { code, message, issues, hook, reason, data, stack } = isFields(error) ? error : ({} as Fields);
  if (typeof code !== "string" || !Object.hasOwn(errorCodes, code) || typeof message !== "string") {
    return new HookError(
      "TransportError",
      "The other side of the bridge sent an error without a known code and a message.",
    );
  }
  const decoded = new HookError(code as ErrorCode, message, {
    hook: typeof hook === "string" ? hook : undefined,
    reason: typeof reason === "string" ? reason : undefined,
    data,
    issues: Array.isArray(issues)
      ? issues.filter(isIssue).map(({ path, message }) => ({ path, message }))
      : undefined,
  });
  // Where it was thrown tells whoever reads the log more than where it was decoded.
  return typeof stack === "string" ? Object.assign(decoded, { stack }) : decoded;
}

function isIssue(value: unknown): value is Issue {
  return isFields(value) && typeof value.path === "string" && typeof value.message === "string";
}

function isLargerThan(bytes: number, text: string): boolean {
  // A UTF-16 code unit takes one to three bytes, so most messages need no encoding to tell.
  return text.length > bytes || (text.length * 3 > bytes && new TextEncoder().encode(text).length > bytes);
}
