import {
  type Attributes,
  type Context,
  context,
  propagation,
  SpanKind,
  SpanStatusCode,
  trace,
  type Tracer,
} from "@opentelemetry/api";
import type { Around } from "../contract/plugins/around.js";
import { handlerEntries } from "../contract/plugins/handler-map.js";
import { HookError } from "../contract/hook-error.js";
import type { Listener, TraceHeaders, Transport, TransportOptions } from "../contract/transport.js";
import { messageOf } from "../dispatch/failures.js";
import type { Extension } from "../host/extension.js";

/** The options of `tracing`. */
export interface TracingOptions {
  /** Default: the tracer `hookspec` of the global provider. */
  readonly tracer?: Tracer | undefined;
  /** An `around` of your own, which then runs inside each handler's span. */
  readonly around?: Around | undefined;
}

/** For the option `around` of `createHost`: a span for each dispatch, and in it one for each handler. */
export function tracing({ tracer = trace.getTracer("hookspec"), around }: TracingOptions = {}): Around {
  const perHandler: Around = (run, next) => {
    const attributes = {
      "hookspec.hook": run.hook,
      "hookspec.plugin": run.plugin,
      "hookspec.tenant": run.tenant,
    };
    return inSpan(tracer, `${run.hook} ${run.plugin}`, { attributes }, context.active(), () =>
      around ? around(run, next) : next(),
    );
  };
  const extension: Extension = {
    aroundDispatch({ hook, tenantId, dispatchId, correlationId, trace: received }, run) {
      const attributes = {
        "hookspec.hook": hook.name,
        "hookspec.kind": hook.kind,
        "hookspec.tenant": tenantId,
        "hookspec.dispatch_id": dispatchId,
        "hookspec.correlation_id": correlationId,
      };
      return inSpan(tracer, hook.name, { attributes }, parentFor(received), run);
    },
    traceHeaders: (received) => headersOf(parentFor(received)),
  };
  return Object.assign(perHandler, { attach: () => extension });
}

/** A transport whose calls get a span and carry their trace to the host, and whose handlers run in the host's trace. */
export function tracedTransport<T extends Transport>(
  transport: T,
  { tracer = trace.getTracer("hookspec") }: Pick<TracingOptions, "tracer"> = {},
): T {
  const invoke = (name: string, params: unknown, options?: TransportOptions): Promise<unknown> =>
    inSpan(
      tracer,
      name,
      { kind: SpanKind.CLIENT, attributes: { "hookspec.hook": name } },
      context.active(),
      () => transport.invoke(name, params, { ...options, trace: headersOf(context.active()) }),
    );
  // One wrapper per handler, so that `removeFilter` finds it again.
  const wrappers = new WeakMap<Listener, Listener>();
  const traced = (listener: Listener): Listener => {
    if (typeof listener !== "function") return listener;
    if (!wrappers.has(listener))
      wrappers.set(listener, (input, ctx) =>
        context.with(parentFor((ctx as { trace?: TraceHeaders }).trace), listener, undefined, input, ctx),
      );
    return wrappers.get(listener) as Listener;
  };
  const twoWay = transport as Required<Transport>;
  const own: Required<Omit<Transport, "list">> = {
    invoke,
    listen: (kind, name, listener, options) => twoWay.listen(kind, name, traced(listener), options),
    removeFilter: (name, listener) => twoWay.removeFilter(name, listener && traced(listener)),
    claim: (target, listeners) =>
      twoWay.claim(
        target,
        Object.fromEntries(
          handlerEntries("The claim", listeners, () => false).map(([name, listener]) => [
            name,
            traced(listener as Listener),
          ]),
        ),
      ),
  };
  return new Proxy(transport, {
    get(target, key) {
      const member: unknown = Reflect.get(target, key);
      if (typeof member !== "function") return member;
      return Object.hasOwn(own, key) ? own[key as keyof typeof own] : (member.bind(target) as unknown);
    },
  });
}

function inSpan(
  tracer: Tracer,
  name: string,
  options: { kind?: SpanKind; attributes: Attributes },
  parent: Context,
  work: () => unknown,
): Promise<unknown> {
  return tracer.startActiveSpan(name, options, parent, async (span) => {
    try {
      return await work();
    } catch (error) {
      const code = error instanceof HookError ? error.code : "HandlerError";
      span.setAttribute("error.type", code);
      // A rejection is an answer, not a fault.
      if (code !== "Rejected") span.setStatus({ code: SpanStatusCode.ERROR, message: messageOf(error) });
      throw error;
    } finally {
      span.end();
    }
  });
}

/**
 * The context for work that came with a trace. An active span of that same trace is nearer, as a server's own span
 * for the request is. One of another trace is not: it belongs to whatever opened the connection.
 */
function parentFor(received: TraceHeaders | undefined): Context {
  const active = context.active();
  if (!received?.traceparent) return active;
  const remote = propagation.extract(active, received);
  const here = trace.getSpan(active);
  return here?.isRecording() && here.spanContext().traceId === trace.getSpanContext(remote)?.traceId
    ? active
    : remote;
}

/** Only the trace itself: baggage may hold what a plugin elsewhere must not see. */
function headersOf(parent: Context): TraceHeaders {
  const all: Record<string, string> = {};
  propagation.inject(parent, all);
  const { traceparent, tracestate } = all;
  return { ...(traceparent && { traceparent }), ...(tracestate && { tracestate }) };
}
