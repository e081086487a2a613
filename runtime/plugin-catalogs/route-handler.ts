import { HookError } from "../contract/hook-error.js";
import { textFault } from "../contract/identifiers.js";
import { optionsFault } from "../contract/options.js";
import type { RouteData } from "../contract/plugins/plugin-catalog.js";
import type { Connectable } from "../host/api/host-types.js";
import { type ExtensionHost, extensionHostOf, provided, type TenantState } from "../host/extension.js";
import { bodyOf, type RequestHandler } from "../transports/http/exchange.js";
import { type RateLimit, rateLimiter } from "../transports/http/rate-limit.js";
import type { Refusal } from "../transports/http/refusal.js";
import { checkedLimit, defaultMaxBytes } from "../transports/wire/limits.js";
import type { HookRouter } from "./hook-router.js";
import { type Address, bySpecificity, paramsOf } from "./routes/addresses.js";
import {
  bodyFields,
  guardHeaders,
  headerFields,
  responseOf,
  type RouteInput,
  type RouteOutput,
} from "./routes/messages.js";

/** The options of `createRouteHandler`. Each limit holds for one plugin in one tenant, on this node. */
export interface RouteHandlerOptions {
  /** Default: 1 MiB. */
  readonly maxBodyBytes?: number | undefined;
  /** Default: 600 requests a minute. */
  readonly rateLimit?: RateLimit | undefined;
  /** How many requests may be under way at once. Default: 64. */
  readonly concurrency?: number | undefined;
  /** Milliseconds for a whole request, its body included. Default: 30,000. */
  readonly timeout?: number | undefined;
}

/** A refusal of the handler's own. No other error's words or status reach a visitor. */
class Rebuff extends Error {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;

  constructor(status: number, message: string, headers: Rebuff["headers"] = {}) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}

/** Serves the routes of the plugins' own catalogs to anyone, at `<routesUrl>/<tenant>/<plugin><path>`. */
export function createRouteHandler(host: Connectable, options: RouteHandlerOptions = {}): RequestHandler {
  const core = extensionHostOf(host, "createRouteHandler");
  const router = provided(core, "pluginHooks") as HookRouter | undefined;
  if (!router) throw new TypeError("createRouteHandler needs a host with the option pluginCatalogs.");
  const fault = optionsFault(options, ["maxBodyBytes", "rateLimit", "concurrency", "timeout"]);
  if (fault !== undefined) throw new TypeError(fault);
  const maxBodyBytes = checkedLimit("maxBodyBytes", options.maxBodyBytes ?? defaultMaxBytes);
  const timeout = Math.min(checkedLimit("timeout", options.timeout ?? 30_000), 2 ** 31 - 1);
  const enter = admission(options);

  const serve = async (request: Request, signal: AbortSignal): Promise<Response> => {
    const url = new URL(request.url);
    const address = router.addresses.read(url);
    const state = address && (await knownTenant(core, address.tenant));
    if (!state) throw notFound();
    const { name, params } = routeFor(router, state, address, request.method);
    const leave = enter(JSON.stringify([address.tenant, address.plugin]));
    try {
      const bytes = await until(signal, bodyOf(request, maxBodyBytes));
      if (!(bytes instanceof Uint8Array))
        throw new Rebuff(413, `The body is larger than ${maxBodyBytes} bytes.`);
      const input: RouteInput = {
        method: request.method,
        url: router.addresses.publicUrl(url),
        params,
        query: Object.fromEntries(url.searchParams),
        headers: headerFields(request.headers),
        ...bodyFields(bytes),
      };
      const place = { hook: name, plugin: router.hooksIn(state).byName.get(name)?.by, tenant: state.id };
      try {
        const output = await host.connect({ tenant: state.id, signal }).invoke(name, input);
        return responseOf((output ?? {}) as RouteOutput, request.method, (header) =>
          core.logger.warn(place, `${name} may not set the header ${JSON.stringify(header.slice(0, 100))}.`),
        );
      } catch (err) {
        if (!request.signal.aborted) core.logger.error({ ...place, err }, `The route ${name} failed.`);
        const isLate = signal.aborted || (err instanceof HookError && err.code === "HandlerTimeout");
        throw isLate ? tooLate(504) : failed();
      }
    } finally {
      leave();
    }
  };

  return async (request) => {
    const deadline = new AbortController();
    const abort = (): void => deadline.abort();
    const timer = setTimeout(abort, timeout);
    request.signal.addEventListener("abort", abort);
    try {
      return await serve(request, deadline.signal);
    } catch (err) {
      if (!(err instanceof Rebuff) && !request.signal.aborted)
        core.logger.error({ err }, "A request for a route failed.");
      const { status, message, headers } = err instanceof Rebuff ? err : failed();
      const head = { status, headers: { ...headers, ...guardHeaders, "cache-control": "no-store" } };
      return new Response(request.method === "HEAD" ? null : message, head);
    } finally {
      clearTimeout(timer);
    }
  };
}

const notFound = (): Rebuff => new Rebuff(404, "Not found.");
const failed = (): Rebuff => new Rebuff(500, "The request failed.");
const tooLate = (status: number): Rebuff => new Rebuff(status, "The request took too long.");

/** A tenant's first use stores its plugins, and no visitor may cause that. */
async function knownTenant(core: ExtensionHost, id: string): Promise<TenantState | undefined> {
  if (textFault(id, "name") !== undefined) return undefined;
  const cached = core.tenants.states.get(id);
  if (cached?.ready) return cached;
  const loading = core.inTenant({ tenant: id }, async (tenant) =>
    (await core.store.readTenant(id)).plugins.size > 0 ? core.tenants.load(tenant) : undefined,
  );
  // A tenant that is being imported or deleted is closed.
  return loading.catch((error: HookError) =>
    error.code === "TenantNotFound" ? undefined : Promise.reject(error),
  );
}

function routeFor(
  router: HookRouter,
  state: TenantState,
  { plugin, path }: Address,
  method: string,
): Pick<RouteInput, "params"> & { name: string } {
  const hooks = [...(router.hooksIn(state).catalogs.get(plugin)?.hooks.values() ?? [])];
  const matches = hooks.flatMap(({ name, route }) => {
    const params = route && paramsOf(route, path);
    return params ? [{ name, route: route as RouteData, params }] : [];
  });
  const found = matches
    .sort((a, b) => bySpecificity(a.route, b.route))
    .find(({ route }) => route.method === (method === "HEAD" ? "GET" : method));
  if (found) return found;
  const allow = [...new Set(matches.map(({ route }) => route.method))].join(", ");
  throw allow ? new Rebuff(405, `The method must be one of ${allow}.`, { allow }) : notFound();
}

/** Counts a request against the share of one plugin in one tenant, and gives what ends it. */
function admission({ rateLimit, concurrency = 64 }: RouteHandlerOptions): (share: string) => () => void {
  const count = rateLimiter(rateLimit ?? { requests: 600, windowMs: 60_000 });
  checkedLimit("concurrency", concurrency);
  const running = new Map<string, number>();
  return (share) => {
    if ((running.get(share) ?? 0) >= concurrency)
      throw new Rebuff(429, "Too many requests are under way.", { "retry-after": "1" });
    try {
      count(share);
    } catch (error) {
      throw new Rebuff(429, "Too many requests.", (error as Refusal).headers);
    }
    running.set(share, (running.get(share) ?? 0) + 1);
    return () => {
      const left = (running.get(share) as number) - 1;
      if (left > 0) running.set(share, left);
      else running.delete(share);
    };
  };
}

function until<Result>(signal: AbortSignal, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(tooLate(408));
    signal.addEventListener("abort", () => reject(tooLate(408)));
    work.then(resolve, reject);
  });
}
