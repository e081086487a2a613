import { HookError } from "../../contract/hook-error.js";
import { type Logger, safeLogger } from "../../contract/log.js";

/** What a far side is told of a failure. Anything but a `HookError` is the host's own fault, and is only logged. */
export function publicError(error: unknown, logger: Logger): HookError {
  if (error instanceof HookError) return error;
  safeLogger(logger).error({ err: error }, "A request failed outside any handler.");
  return hostFailure();
}

export function hostFailure(): HookError {
  return new HookError("HandlerError", "The host failed to serve the request. Its log has the cause.");
}

/** A far handler may fail as one in process may, but not with a code that would make its caller sign in again. */
export function asHandlerFailure(error: unknown): unknown {
  const isPlain = error instanceof HookError && ["Unauthenticated", "TransportError"].includes(error.code);
  return isPlain ? new Error(error.message, { cause: error }) : error;
}
