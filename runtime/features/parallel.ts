import { Dispatch } from "../dispatch/dispatch.js";
import { HandlerList } from "../dispatch/handler-list.js";
import type { DispatchState, Registration } from "../dispatch/hook.js";
import type { RunHandlers } from "../host/features.js";

/**
 * Runs the handlers of an action or a collect at the same time, each as soon as its `dependencies` have ended. A
 * failure that ends the dispatch cancels the others.
 */
export const parallel: RunHandlers = async (host, invocation, handlers, input) => {
  const others = new AbortController();
  invocation.signals = [...(invocation.signals ?? []), others.signal];
  const runs = new Map<Registration, Promise<unknown>>();
  let failure: { readonly error: unknown } | undefined;

  for (const handler of handlers) {
    const dispatch = new Dispatch(host, invocation, new HandlerList([handler]), input);
    const earlier = [...runs].filter(([{ owner }]) => handler.dependencies.includes(owner.id));
    const run = async (): Promise<unknown> => {
      try {
        if (earlier.length > 0) await Promise.all(earlier.map(([, ended]) => ended));
        return await dispatch.start();
      } catch (error) {
        failure ??= { error };
        return others.abort(error);
      }
    };
    runs.set(handler, run());
  }

  const results = await Promise.all(runs.values());
  if (failure) throw failure.error;
  const { hook } = invocation;
  return hook.rule.finish({ hook, outcome: results.flat() } as DispatchState);
};
