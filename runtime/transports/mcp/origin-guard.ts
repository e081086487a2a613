import { HookError } from "../../contract/hook-error.js";
import type { Cors } from "../http/cors.js";
import type { Incoming } from "../http/exchange.js";
import { hostnameOf, type TenantResolution } from "../http/tenants.js";
import { isStrings } from "../../validation/fields.js";

const loopback = ["localhost", "127.0.0.1", "[::1]"];

/**
 * Refuses requests that a foreign web page sent, whether from its own origin or by pointing its own domain at
 * this machine (DNS rebinding). Tenants' subdomains and custom domains count as the host's own names.
 */
export function originGuard(
  allowedHosts: readonly string[] = loopback,
  tenants: TenantResolution | undefined,
  cors: Cors | undefined,
  oauthHost: string | undefined,
): (incoming: Incoming) => Promise<void> {
  if (!isStrings(allowedHosts) || allowedHosts.some((name) => name.includes("/"))) {
    throw new TypeError('The option allowedHosts must be a list of host names, such as "mcp.example.com".');
  }
  const base = tenants?.baseDomain ? [tenants.baseDomain, `*.${tenants.baseDomain}`] : [];
  const patterns = [...allowedHosts, ...base, ...(oauthHost ? [oauthHost] : [])].map(hostnameOf);
  const isListed = (hostname: string): boolean =>
    patterns.some((name) => (name.startsWith("*.") ? hostname.endsWith(name.slice(1)) : name === hostname));

  return async (incoming) => {
    const hostname = hostnameOf(incoming.host);
    if (!isListed(hostname) && !(await tenants?.lookup({ by: "domain", value: hostname }))) {
      throw new HookError(
        "PermissionDenied",
        `The Host "${hostname}" is not among this server's allowedHosts.`,
      );
    }
    const origin = incoming.header("origin");
    if (origin !== undefined && !cors?.allows(origin) && !isOwn(origin, incoming.host)) {
      throw new HookError(
        "PermissionDenied",
        `The Origin "${origin}" is not among this server's cors.origins.`,
      );
    }
  };
}

function isOwn(origin: string, host: string): boolean {
  return URL.canParse(origin) && new URL(origin).host === host.toLowerCase();
}
