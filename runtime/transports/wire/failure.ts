import { HookError } from "../../contract/hook-error.js";
import { type Logger, safeLogger } from "../../contract/log.js";

/** What a far side is told of a failure. Anything but a `HookError` is the host's own fault, and is only logged. */
export function publicError(error: unknown, logger: Logger): HookError {
  if (error instanceof HookError) return error;
  safeLogger(logger).error({ err: error }, "A request failed outside any handler.");
  return new HookError("HandlerError", "The host failed to serve the request. Its log has the cause.");
}
