import type { Logger } from "../contract/log.js";
import type { Dispatcher } from "../dispatch/dispatch.js";
import { outcomeOf } from "../dispatch/outcome.js";
import type { Observation } from "./api/host-types.js";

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
