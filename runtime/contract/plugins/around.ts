import type { DispatchContext, TraceHeaders } from "../transport.js";

/** One handler's run, as `around` is told of it. */
export interface RunDescription extends Pick<
  DispatchContext,
  "hook" | "dispatchId" | "correlationId" | "causationId"
> {
  /** The id of the handler's owner. The host's own handlers have `host`. */
  readonly plugin: string;
  /** The tenant's id. */
  readonly tenant: string;
}

/** Wraps each handler's run. `next` runs the handler. If this returns nothing, the handler's own outcome stands. */
export type Around = (run: RunDescription, next: () => Promise<unknown>) => unknown;

/** The trace of each handler's `ctx`, for the transports that send its run elsewhere. */
export const traces = new WeakMap<object, TraceHeaders>();
