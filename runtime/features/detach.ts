import type { HookError } from "../contract/hook-error.js";
import { throwIfAborted } from "../dispatch/cancellation.js";
import type { Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { Detach } from "../host/internals/feature-parts.js";
import type { HostInternals } from "../host/internals/host-internals.js";
import { cloneJson } from "../validation/json.js";

/** Runs the handlers of a detached action after its caller has gone on. */
export function detach(host: HostInternals): Detach {
  return (invocation, handlers, input) =>
    runDetached(host, invocation, handlers, released(invocation, input));
}

/** The same, for work that has been released already. */
export function runDetached(
  host: HostInternals,
  invocation: Invocation,
  handlers: readonly Registration[],
  copy: unknown,
): Promise<undefined> {
  if (handlers.length > 0) {
    host.enter();
    const work = Promise.resolve()
      .then(() => host.dispatch(invocation, handlers, copy))
      .then(
        () => {},
        (error: HookError) => host.logFailure(error, invocation),
      )
      .finally(() => {
        host.detached.delete(work);
        host.leave();
      });
    host.detached.add(work);
    host.options.waitUntil?.(work);
  }
  return Promise.resolve(undefined);
}

/** Takes work from its caller, who can then neither cancel it nor change its input. Gives the input to use. */
export function released(invocation: Invocation, input: unknown): unknown {
  throwIfAborted(invocation);
  invocation.signals = undefined;
  return cloneJson(input);
}
