import { HookError } from "../contract/hook-error.js";
import type { Tenant } from "../contract/transport.js";

/** The tenants that a person may administer: a list, or `*` for all. `name` is what the page calls one. */
export type Administered = readonly (string | (Tenant & { readonly name?: string | undefined }))[] | "*";

/** Says which tenants the sender of a request may administer, or nothing if none. */
export type Authorize = (
  request: Request,
) => Administered | undefined | null | Promise<Administered | undefined | null>;

/** What `authorize` said, checked. */
export type Access = readonly (Tenant & { readonly name?: string | undefined })[] | "*";

/** Asks `authorize`, and throws unless it lets the request in. */
export async function accessOf(authorize: Authorize, request: Request): Promise<Access> {
  const given: unknown = await authorize(request);
  if (!given) throw new HookError("Unauthenticated", "Sign in as an administrator to use the console.");
  if (given === "*") return given;
  const tenants =
    Array.isArray(given) && given.map((each) => (typeof each === "string" ? { id: each } : each));
  if (!tenants || !tenants.every((each) => typeof each?.id === "string"))
    throw new TypeError('The option authorize must return a list of tenants, "*" or nothing.');
  if (tenants.length === 0) throw new HookError("PermissionDenied", "You administer no tenant.");
  return tenants as Tenant[];
}

/** The tenant that a request names. One that is somebody else's and one that does not exist get the same answer. */
export function tenantIn(access: Access, id: string | null): Tenant {
  if (!id) throw new HookError("TenantNotFound", "Name a tenant in the query, as in ?tenant=acme.");
  const tenant = access === "*" ? { id } : access.find((each) => each.id === id);
  if (tenant) return tenant;
  throw new HookError("PermissionDenied", `You do not administer the tenant ${JSON.stringify(id)}.`);
}

/**
 * Refuses a request that a browser sent for another origin's page. A browser says so in `Sec-Fetch-Site`, or on plain
 * HTTP only in `Origin`. A request with neither is not a page's, and has no cookie but its sender's own.
 */
export function refuseCrossSite({ headers, url }: Request): void {
  const [site, origin] = [headers.get("sec-fetch-site"), headers.get("origin")];
  const isOwn =
    site === null
      ? origin === null || (URL.canParse(origin) && new URL(origin).host === new URL(url).host)
      : site === "same-origin" || site === "none";
  if (!isOwn) throw new HookError("PermissionDenied", "The console takes requests only from its own page.");
}
