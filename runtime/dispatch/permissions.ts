import type { HookDefinition } from "../contract/catalog/definition.js";
import { HookError } from "../contract/hook-error.js";
import type { Requirement } from "../contract/catalog/kinds.js";
import type { Caller } from "../contract/transport.js";
import type { Owner } from "./hook.js";

/** The tenant of work that names none. */
export const defaultTenant = "default";

/** Whether a caller may invoke a hook. `undefined` is the host itself. */
export function mayInvoke(caller: Caller | undefined, hook: HookDefinition, isPlugin?: boolean): boolean {
  return caller === undefined || invokeRefusal(caller, hook, isPlugin) === undefined;
}

/** Whether a tenant is among a caller's. */
export function mayReach(caller: Caller | undefined, tenant: string): boolean {
  if (caller === undefined || caller.tenants === "*") return true;
  return caller.tenants === undefined ? tenant === defaultTenant : listOf(caller.tenants).includes(tenant);
}

/** Whether an allowlist entry covers a call: by its name, its namespace (`docs.*`) or `*`. */
export function covers(pattern: string, name: string): boolean {
  if (pattern === name || pattern === "*") return true;
  return (pattern.endsWith(".*") || pattern.endsWith(":*")) && name.startsWith(pattern.slice(0, -1));
}

/** Throws unless the caller is well formed and belongs to the tenant. */
export function admit(caller: Caller, tenant: string, hook: string | undefined): void {
  if (typeof (caller as Caller | null)?.id !== "string") {
    throw new HookError("Unauthenticated", "The caller must be a manifest with an id.", { hook });
  }
  if (caller.apiVersion !== 1) throw denied(caller, "use this host: its apiVersion must be 1", hook);
  if (!mayReach(caller, tenant)) throw denied(caller, `reach the tenant ${JSON.stringify(tenant)}`, hook);
}

/** Throws unless the caller may invoke the hook in the tenant. */
export function authorize(caller: Caller, hook: HookDefinition, tenant: string, isPlugin?: boolean): void {
  admit(caller, tenant, hook.name);
  const refusal = invokeRefusal(caller, hook, isPlugin);
  if (refusal !== undefined) throw denied(caller, `invoke ${hook.name}: ${refusal}`, hook.name);
}

/** Why an owner may not handle a hook, or `undefined` if it may. */
export function handleRefusal({ caller, trusted }: Owner, hook: HookDefinition): string | undefined {
  if (caller === undefined) return undefined;
  if (hook.trusted && !trusted) return "only in-process plugins may";
  return shortfall(caller, hook.permissions.handle);
}

function invokeRefusal(caller: Caller, hook: HookDefinition, isPlugin?: boolean): string | undefined {
  if (hook.service && !isPlugin) return "only plugins may";
  const refusal = shortfall(caller, hook.permissions.invoke);
  if (refusal !== undefined || hook.kind !== "call" || hook.service) return refusal;
  for (const pattern of listOf(caller.hooks?.calls)) {
    if (typeof pattern === "string" && covers(pattern, hook.name)) return undefined;
  }
  return "the call is not on its allowlist";
}

function shortfall(caller: Caller, requirement: Requirement): string | undefined {
  if (requirement === "host") return "only the host may";
  const held = listOf(caller.capabilities);
  for (const capability of requirement) {
    if (!held.includes(capability))
      return `it lacks ${requirement.filter((each) => !held.includes(each)).join(" and ")}`;
  }
  return undefined;
}

/** A manifest may come from a token. A string where a list is due must grant nothing, though it has `includes`. */
function listOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

function denied(caller: Caller, what: string, hook: string | undefined): HookError {
  return new HookError("PermissionDenied", `${caller.id} may not ${what}.`, { hook });
}
