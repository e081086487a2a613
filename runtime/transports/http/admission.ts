import { HookError } from "../../contract/hook-error.js";
import type { Caller, Tenant } from "../../contract/transport.js";
import type { Connectable } from "../../host/api/host-types.js";
import { checkedCaller } from "../wire/caller.js";
import { checkedLimit, defaultMaxBytes } from "../wire/limits.js";
import { checkStart } from "../wire/start-up.js";
import { corsOf, type Cors, type CorsOptions } from "./cors.js";
import type { Incoming } from "./exchange.js";
import { rateLimiter, type RateLimit } from "./rate-limit.js";
import { namedTenant, resolveTenant, type TenantResolution } from "./tenants.js";

type Identity = Caller | null | undefined | false | void;

/** Says who sent a request. Nothing means nobody, and the answer is 401. */
export type Authenticate = (request: Request) => Identity | PromiseLike<Identity>;

/** The options of `createHttpHandler`, which `createMcpHandler` shares. */
export interface HttpHandlerOptions {
  readonly authenticate: Authenticate;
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

/** What stands in front of a host on HTTP, whichever protocol the body speaks. */
export interface Admission {
  readonly cors: Cors | undefined;
  readonly maxBodyBytes: number;
  /** Counts one request against the rate limit, if there is one. */
  readonly count: ((callerId: string) => void) | undefined;
  /** Authenticates, counts the request, and finds the tenant, all before the body is read. */
  admit(incoming: Incoming): Promise<Visitor>;
}

// The last two are MCP's. One object of options may serve both handlers.
const knownOptions = [
  "authenticate",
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
  return {
    cors: cors && corsOf(cors),
    maxBodyBytes: checkedLimit("maxBodyBytes", maxBodyBytes),
    count,
    async admit(incoming) {
      const identity = await authenticate(incoming.request);
      if (!identity) throw new HookError("Unauthenticated", "The request carries no valid credentials.");
      const caller = checkedCaller(identity, "What authenticate returned");
      count?.(caller.id);
      return { caller, tenant: tenants ? await resolveTenant(incoming, tenants) : namedTenant(incoming) };
    },
  };
}
