import { HookError } from "../contract/hook-error.js";
import type { Tenant } from "../contract/transport.js";
import type { FirableHook } from "./api-types.js";

/** What `hookspec dev` adds to its console. No host that `createConsoleHandler` serves can fire a hook. */
export interface Firing {
  hooks(): FirableHook[];
  fire(hook: string, input: unknown, tenant: Tenant): Promise<unknown>;
}

export function firingOf({ firing }: { readonly firing?: Firing | undefined }): Firing {
  if (firing) return firing;
  throw new HookError("UnknownHook", "Only the console of hookspec dev fires hooks.");
}

/** The value that an author has typed. */
export function inputIn(text: string): unknown {
  try {
    return text.trim() === "" ? undefined : JSON.parse(text);
  } catch (error) {
    throw new HookError("InvalidParams", `The input is not JSON. ${(error as Error).message}`);
  }
}
