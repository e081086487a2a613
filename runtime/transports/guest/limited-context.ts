import { fetchKey } from "../../contract/symbols.js";
import type { BaseContext } from "../../host/api/plugin-types.js";
import { publicFetch, type Resolver } from "./http/public-fetch.js";
import { limitedState, type Quotas } from "./quotas.js";

/** What a plugin that is not trusted may use in one tenant. */
export interface ContextLimits extends Quotas {
  /** The private addresses that `ctx.http` may reach all the same: `10.1.2.3`, `10.0.0.0/8`, or `*`. */
  readonly allowedAddresses?: readonly string[] | undefined;
  /** Default: the system's. */
  readonly resolve?: Resolver | undefined;
}

/** What a guest's requests are served from: its state within quotas, and an `http` that keeps to public addresses. */
export function limitedContext(ctx: BaseContext, limits: ContextLimits): BaseContext {
  const send = publicFetch(ctx.plugin.id, limits.allowedAddresses ?? [], limits.resolve);
  const limited: Partial<BaseContext> = {
    ...limitedState(ctx, limits),
    http: { fetch: (input, init) => ctx.http.fetch(input, { ...init, [fetchKey]: send } as RequestInit) },
  };
  // The fields of a `ctx` are getters that work only on the instance itself.
  return new Proxy(ctx, { get: (_, key) => Reflect.get(Object.hasOwn(limited, key) ? limited : ctx, key) });
}
