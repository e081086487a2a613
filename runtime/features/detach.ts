import type { HookError } from "../contract/hook-error.js";
import { throwIfAborted } from "../dispatch/cancellation.js";
import type { Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { Detach } from "../host/internals/feature-parts.js";
import type { HostInternals } from "../host/internals/host-internals.js";

/** Runs the handlers of a detached action after its caller has gone on. */
export function detach(host: HostInternals): Detach {
  return (invocation, handlers, input) => {
    release(invocation);
    return runDetached(host, invocation, handlers, input);
  };
}

/** The same, for work that has been released already. */
export function runDetached(
  host: HostInternals,
  invocation: Invocation,
  handlers: readonly Registration[],
  input: unknown,
): Promise<undefined> {
  if (handlers.length > 0) {
    // They may still be running when the application has ended its transaction.
    invocation.transaction = undefined;
    host.enter();
    const work = Promise.resolve()
      .then(() => host.dispatch(invocation, handlers, input))
      .then(
        () => {},
        (error: HookError) => host.logFailure(error, invocation),
      )
      .finally(() => {
        host.detached.delete(work);
        host.leave();
      });
    host.detached.add(work);
    try {
      host.options.waitUntil?.(work);
    } catch (err) {
      host.logger.error({ hook: invocation.hook.name, err }, "The waitUntil option failed.");
    }
  }
  return Promise.resolve(undefined);
}

/** Takes work from its caller, who can then no longer cancel it. */
export function release(invocation: Invocation): void {
  throwIfAborted(invocation);
  invocation.signals = undefined;
}
