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

/** A dispatch, as a tracer is told of it. */
export interface TracedDispatch extends Pick<DispatchContext, "dispatchId" | "correlationId"> {
  readonly hook: { readonly name: string; readonly kind: string };
  readonly tenantId: string;
  /** The trace that came with it from another process, or from the queue. */
  readonly trace: TraceHeaders | undefined;
}

/** What `hookspec/opentelemetry` needs of a host besides `around`. */
export interface Tracer {
  /** Wraps a whole dispatch. */
  dispatch(dispatch: TracedDispatch, run: () => Promise<unknown>): Promise<unknown>;
  /** The trace that work which leaves from here belongs to. */
  headers(received?: TraceHeaders): TraceHeaders;
}

/** Where an `Around` has its `Tracer`. */
export const tracerKey = Symbol.for("hookspec.tracer");

export const tracerOf = (around: Around | undefined): Tracer | undefined =>
  (around as { [tracerKey]?: Tracer } | undefined)?.[tracerKey];

/** The trace of each handler's `ctx`, for the transports that send its run elsewhere. */
export const traces = new WeakMap<object, TraceHeaders>();
