import type { ErrorCode } from "../contract/error-codes.js";
import type { HookError } from "../contract/hook-error.js";
import type { Logger } from "../contract/log.js";
import type { Dispatcher } from "../dispatch/dispatch.js";
import type { Observation } from "./api/host-types.js";

const outcomes: Partial<Record<ErrorCode, Observation["outcome"]>> = {
  Rejected: "rejected",
  Aborted: "aborted",
  HandlerTimeout: "timeout",
  TargetTimeout: "timeout",
};

/** How a handler's run ended, from its error or from whether it stopped the dispatch. */
export function outcomeOf(end: HookError | boolean): Observation["outcome"] {
  if (typeof end === "boolean") return end ? "stopped" : "ok";
  return outcomes[end.code] ?? "error";
}

/** Feeds a host's `observe` option. A fault in that is logged, and never changes a dispatch. */
export function observer(
  observe: (observation: Observation) => unknown,
  logger: Logger,
): Dispatcher["observe"] {
  const excuse = (err: unknown): void => logger.error({ err }, "The observe option failed.");
  return ({ hook, tenantId, dispatchId, correlationId }, { owner }, startedAt, end) => {
    const duration = performance.now() - startedAt;
    try {
      const result = observe({
        hook: hook.name,
        plugin: owner.id,
        tenant: tenantId,
        dispatchId,
        correlationId,
        duration,
        outcome: outcomeOf(end),
        ...(typeof end !== "boolean" && { error: end }),
      });
      if (result instanceof Promise) result.catch(excuse);
    } catch (error) {
      excuse(error);
    }
  };
}
