import { throwIfAborted } from "../dispatch/cancellation.js";
import type { Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { AddOn, ExtensionHost } from "../host/extension.js";

/** Runs the handlers of a detached action after its caller has gone on. */
export const detach: AddOn = {
  attach: (host) => ({
    deliver(invocation, handlers, input) {
      const { detached, durable } = invocation.hook.definition;
      if (!detached || durable) return undefined;
      release(invocation);
      return runDetached(host, invocation, handlers, input);
    },
  }),
};

/** The same, for work that has been released already. */
export function runDetached(
  host: Pick<ExtensionHost, "dispatch" | "keepAlive">,
  invocation: Invocation,
  handlers: readonly Registration[],
  input: unknown,
): Promise<undefined> {
  if (handlers.length > 0) {
    // They may still be running when the application has ended its transaction.
    invocation.transaction = undefined;
    const work = Promise.resolve().then(() => host.dispatch(invocation, handlers, input));
    host.keepAlive(work, invocation);
  }
  return Promise.resolve(undefined);
}

/** Takes work from its caller, who can then no longer cancel it. */
export function release(invocation: Invocation): void {
  throwIfAborted(invocation);
  invocation.signals = undefined;
}
