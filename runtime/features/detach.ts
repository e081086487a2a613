import type { HookError } from "../contract/hook-error.js";
import { throwIfAborted } from "../dispatch/cancellation.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { HandOver } from "../host/features.js";
import { cloneJson } from "../validation/json.js";

/** Runs the handlers of a detached action after its caller has gone on. */
export const detach: HandOver = (kernel, invocation, handlers, input) =>
  runDetached(kernel, invocation, handlers, released(invocation, input));

/** The same, for work that has been released already. */
export const runDetached: HandOver = (kernel, invocation, handlers, copy) => {
  if (handlers.length > 0) {
    kernel.enter();
    const work = Promise.resolve()
      .then(() => kernel.dispatch(invocation, handlers, copy))
      .then(
        () => {},
        (error: HookError) => kernel.passOver(error, invocation),
      )
      .finally(() => {
        kernel.detached.delete(work);
        kernel.leave();
      });
    kernel.detached.add(work);
    kernel.options.waitUntil?.(work);
  }
  return Promise.resolve(undefined);
};

/** Takes work from its caller, who can then neither cancel it nor change its input. Gives the input to use. */
export function released(invocation: Invocation, input: unknown): unknown {
  throwIfAborted(invocation);
  invocation.signals = undefined;
  return cloneJson(input);
}
