import { HookError } from "../../contract/hook-error.js";
import type { Caller, Tenant } from "../../contract/transport.js";
import type { Connectable } from "../../host/api/host-types.js";
import { defaultTenant, mayReach } from "../../dispatch/permissions.js";
import { checkedCaller } from "../wire/caller.js";
import { checkedLimit, defaultMaxBytes } from "../wire/limits.js";
import { checkStart } from "../wire/start-up.js";
import { corsOf, type Cors, type CorsOptions } from "./cors.js";
import { type Incoming, requestLoggers } from "./exchange.js";
import { type OAuthOptions, type ProtectedResource, protectedResource } from "./protected-resource.js";
import { rateLimiter, type RateLimit } from "./rate-limit.js";
import { namedTenant, resolveTenant, type TenantResolution } from "./tenants.js";

type Identity = Caller | null | undefined | false | void;

/** Says who sent a request. Nothing means nobody, and the answer is 401. */
export type Authenticate = (request: Request) => Identity | PromiseLike<Identity>;

/** The options of `createHttpHandler`, which `createMcpHandler` shares. */
export interface HttpHandlerOptions {
  readonly authenticate: Authenticate;
  /** Absent: no OAuth metadata is served, and a client must be given its token. */
  readonly oauth?: OAuthOptions | undefined;
  /** Absent: `X-Tenant-Id` is taken as the tenant's id, and without it the host's own rule applies. */
  readonly tenants?: TenantResolution | undefined;
  /** Absent: pages on other origins cannot call. */
  readonly cors?: CorsOptions | undefined;
  /** Absent: no limit. */
  readonly rateLimit?: RateLimit | undefined;
  /** Default: 1 MiB. */
  readonly maxBodyBytes?: number | undefined;
}

/** Who asks, and in which tenant. */
export interface Visitor {
  readonly caller: Caller;
  readonly tenant: Tenant | string | undefined;
}

/** Whether the caller may reach the tenant that the request is for. */
export function isMember({ caller, tenant = defaultTenant }: Visitor): boolean {
  return mayReach(caller, typeof tenant === "object" ? tenant.id : tenant);
}

/** What stands in front of a host on HTTP, whichever protocol the body speaks. */
export interface Admission {
  readonly cors: Cors | undefined;
  readonly oauth: ProtectedResource | undefined;
  readonly maxBodyBytes: number;
  /** Counts one request against the rate limit, if there is one. */
  readonly count: ((callerId: string) => void) | undefined;
  /** Authenticates, counts the request, and finds the tenant, all before the body is read. */
  admit(incoming: Incoming): Promise<Visitor>;
}

// The last two are MCP's. One object of options may serve both handlers.
const knownOptions = [
  "authenticate",
  "oauth",
  "tenants",
  "cors",
  "rateLimit",
  "maxBodyBytes",
  "names",
  "allowedHosts",
];

/** Checks the options once, so that a mistake in them stops the start-up and not a request. */
export function admissionOf(host: Connectable, options: HttpHandlerOptions): Admission {
  checkStart(host, options, knownOptions);
  if (typeof options?.authenticate !== "function") {
    throw new TypeError(
      "The option authenticate is required: a function from a request to a caller, or nothing.",
    );
  }
  const { authenticate, tenants, cors, rateLimit, maxBodyBytes = defaultMaxBytes } = options;
  if (tenants && typeof tenants.lookup !== "function") {
    throw new TypeError("The option tenants.lookup must be a function.");
  }
  const count = rateLimit && rateLimiter(rateLimit);
  const oauth = options.oauth && protectedResource(host.catalog, options.oauth);

  async function identify({ request }: Incoming): Promise<Caller> {
    requestLoggers.set(request, host.logger);
    const identity = await authenticate(request);
    if (!identity) throw new HookError("Unauthenticated", "The request carries no valid credentials.");
    return checkedCaller(identity, "What authenticate returned");
  }

  return {
    cors: cors && corsOf(cors),
    oauth,
    maxBodyBytes: checkedLimit("maxBodyBytes", maxBodyBytes),
    count,
    async admit(incoming) {
      let caller: Caller;
      try {
        caller = await identify(incoming);
      } catch (error) {
        const isRefused = error instanceof HookError && error.code === "Unauthenticated";
        throw isRefused && oauth ? oauth.unauthenticated(incoming, error) : error;
      }
      count?.(caller.id);
      return { caller, tenant: tenants ? await resolveTenant(incoming, tenants) : namedTenant(incoming) };
    },
  };
}
