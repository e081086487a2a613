import type { Caller } from "hookspec/runtime";
import type { Capability } from "../../generated/types.js";

const caller = (id: string, capabilities: Capability[], calls: string[]): Caller<Capability> => ({
  id,
  apiVersion: 1,
  capabilities,
  hooks: { calls },
  tenants: "*",
});

/** The page's editor, which serves the calls that have a target. */
export const editor = caller("editor", ["hooks:provide", "docs:write"], []);

/** The sandboxed applet. */
export const applet = caller("applet", ["hooks:consume", "docs:read", "docs:write"], ["docs.*"]);

const script = caller(
  "script",
  ["hooks:consume", "docs:read", "docs:write", "read:users"],
  ["docs.*", "forms.*"],
);

/** For HTTP and MCP. A real app would use `bearerJwt`, or look the token up. */
export function authenticate({ headers }: Request): Caller | undefined {
  return headers.get("authorization") === "Bearer demo" ? script : undefined;
}
