import { type Around, traces } from "../../contract/plugins/around.js";
import type { DispatchContext, TraceHeaders } from "../../contract/transport.js";
import type { Registration } from "../../dispatch/hook.js";

/** A handler inside a host's `around`. No slip in that can pass for a handler that returned nothing, and so allowed. */
export function wrapped(
  around: Around,
  traceHeaders: () => TraceHeaders | undefined,
  handler: Registration["handler"],
): Registration["handler"] {
  return async (input, given) => {
    const ctx = given as DispatchContext;
    const { hook, plugin, tenant, dispatchId, correlationId, causationId, signal } = ctx;
    let outcome: Promise<unknown> | undefined;

    function next(): Promise<unknown> {
      const trace = traceHeaders();
      if (trace) traces.set(ctx, trace);
      outcome = new Promise((resolve, reject) => {
        signal.throwIfAborted();
        // So that `around` sees the end of a handler that hangs.
        signal.addEventListener("abort", () => reject(signal.reason));
        Promise.resolve(handler(input, ctx)).then(resolve, reject);
      });
      outcome.catch(() => {});
      return outcome;
    }

    const result = await around(
      { hook, plugin: plugin.id, tenant: tenant.id, dispatchId, correlationId, causationId },
      next,
    );
    if (result === undefined && !outcome)
      throw new Error("The option around returned nothing, and did not call next.");
    return result === undefined ? outcome : result;
  };
}
