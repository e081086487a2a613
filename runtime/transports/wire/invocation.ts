import { HookError } from "../../contract/hook-error.js";
import type { TraceHeaders, TransportOptions } from "../../contract/transport.js";
import { isFields } from "../../validation/fields.js";

/** A request to invoke a hook, as `POST /hooks/invoke` and the bridge carry it. */
export interface Invocation {
  readonly name: string;
  readonly params: unknown;
  readonly options: TransportOptions;
}

/** The error for one field of a request, as opposed to one of the hook's input. */
export function malformed(field: string, message: string): HookError {
  return new HookError("InvalidParams", `The request's "${field}" ${message}.`);
}

/** Picks the fields that a far side may set, so that a request can never name its own caller or tenant. */
export function readInvocation(
  body: unknown,
  correlationId: unknown,
  signal: AbortSignal | undefined,
  trace: unknown,
): Invocation {
  if (!isFields(body))
    throw new HookError("InvalidParams", "The request must be an object: { name, params }.");
  const { name, params, kind, plugin, metadata } = body;
  if (typeof name !== "string") throw malformed("name", "must be the name of a hook");
  // Passing over it would run a hook whose fields are all optional without them.
  const misplaced = params === undefined && ["input", "arguments", "args"].find((key) => key in body);
  if (misplaced) throw malformed(misplaced, 'is not read: the input goes in "params"');
  if (kind !== undefined && kind !== "action" && kind !== "filter") {
    throw malformed("kind", 'must be "action" or "filter"');
  }
  if (plugin !== undefined && typeof plugin !== "string") throw malformed("plugin", "must be a plugin's id");
  if (metadata !== undefined && !isFields(metadata)) throw malformed("metadata", "must be an object");
  if (correlationId !== undefined && typeof correlationId !== "string") {
    throw malformed("correlationId", "must be a string");
  }
  return {
    name,
    params,
    options: { kind, plugin, metadata, correlationId, signal, trace: readTrace(trace) },
  };
}

/** The words of a request to list hooks. */
export function readQuery(query: unknown): string | undefined {
  if (query !== undefined && typeof query !== "string") throw malformed("query", "must be a string");
  return query;
}

/** A malformed trace is ignored, as the standard asks. */
export function readTrace(trace: unknown): TraceHeaders | undefined {
  const { traceparent, tracestate } = isFields(trace) ? trace : ({} as TraceHeaders);
  if (typeof traceparent !== "string") return undefined;
  return typeof tracestate === "string" ? { traceparent, tracestate } : { traceparent };
}
