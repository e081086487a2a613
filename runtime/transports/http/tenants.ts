import { HookError } from "../../contract/hook-error.js";
import type { Tenant } from "../../contract/transport.js";
import { isFields } from "../../validation/fields.js";
import type { Incoming } from "./exchange.js";

/** How a request names its tenant. */
export interface TenantQuery {
  readonly by: "id" | "slug" | "domain";
  readonly value: string;
}

/** Finds the tenant of a request: by `X-Tenant-Id`, else by subdomain, else by custom domain. */
export interface TenantResolution {
  /** With `example.com`, a request to `acme.example.com` asks for the slug `acme`. */
  readonly baseDomain?: string | undefined;
  /** Gives the tenant or its id, or nothing if there is none. */
  lookup(query: TenantQuery): Found | PromiseLike<Found>;
}

type Found = Tenant | string | null | undefined;

/** A host name as DNS compares it: in lower case, without port or final dot. */
export function hostnameOf(host: string): string {
  return host.toLowerCase().replace(/\.?(:\d*)?$/, "");
}

/** The tenant that a request names in its header. An empty one is refused: it must not mean the default. */
export function namedTenant(incoming: Incoming): string | undefined {
  const id = incoming.header("x-tenant-id");
  if (id === "") throw new HookError("TenantNotFound", "The X-Tenant-Id header is empty.");
  return id;
}

/** The first way that applies decides. A wrong id never falls back on the host name, which may be another tenant's. */
export async function resolveTenant(incoming: Incoming, tenants: TenantResolution): Promise<Tenant | string> {
  const query = queryOf(incoming, tenants.baseDomain);
  const found: unknown = await tenants.lookup(query);
  if (!found) {
    const remedy = query.by === "domain" ? " Name one in the X-Tenant-Id header." : "";
    throw new HookError("TenantNotFound", `No tenant has the ${query.by} "${query.value}".${remedy}`);
  }
  if (typeof found === "string") return found;
  if (!isFields(found) || typeof found.id !== "string") {
    throw new TypeError("tenants.lookup must give a tenant with a string id, an id, or nothing.");
  }
  // A lookup often returns a whole database row, and handlers across a bridge or a webhook see ctx.tenant.
  const { id, slug, plan } = found as unknown as Tenant;
  return { id, ...(slug != null && { slug }), ...(plan != null && { plan }) };
}

function queryOf(incoming: Incoming, baseDomain: string | undefined): TenantQuery {
  const id = namedTenant(incoming);
  if (id !== undefined) return { by: "id", value: id };
  const hostname = hostnameOf(incoming.host);
  const suffix = baseDomain && `.${hostnameOf(baseDomain)}`;
  return suffix && hostname.endsWith(suffix)
    ? { by: "slug", value: hostname.slice(0, -suffix.length) }
    : { by: "domain", value: hostname };
}
