import { traces } from "../../contract/plugins/around.js";
import type { DispatchContext, TraceHeaders } from "../../contract/transport.js";

/** What a handler in another process or frame is told of its dispatch. */
export type WireContext = Omit<DispatchContext, "signal"> & { readonly trace?: TraceHeaders | undefined };

/** Copies field by field: an in-process `ctx` also holds state and services, and a tenant may be a whole row. */
export function wireContext(ctx: DispatchContext): WireContext {
  const { hook, plugin, tenant, caller, dispatchId, correlationId, causationId, timestamp, metadata } = ctx;
  return {
    hook,
    plugin: { id: plugin.id, version: plugin.version },
    tenant: { id: tenant.id, slug: tenant.slug, plan: tenant.plan },
    caller: caller && { id: caller.id },
    dispatchId,
    correlationId,
    causationId,
    timestamp,
    metadata,
    trace: traces.get(ctx),
  };
}
