import { HookError } from "../contract/hook-error.js";
import type { Transport } from "../contract/transport.js";
import type { Dispatch } from "../dispatch/dispatch.js";
import type { Owner } from "../dispatch/hook.js";
import type { Client } from "../proxy/client-types.js";
import type { Service } from "./api/plugin-types.js";
import type { Extension, ExtensionHost } from "./extension.js";
import type { StateStore } from "./state/state-store.js";
import type { Standings } from "./tenants/standings.js";
import type { Uninstalls } from "./tenants/uninstalls.js";

/** What the host's own modules share, beyond what add-ons get. */
export interface HostParts extends ExtensionHost {
  /** The store as plugins' values reach it. */
  readonly state: StateStore;
  readonly standings: Standings;
  readonly uninstalls: Uninstalls;
  readonly services: ReadonlyMap<string, Service<unknown, string>>;
  readonly clientOver: (transport: Transport) => Client;
  // These are those of the first extension that has them, kept here since every dispatch asks.
  readonly aroundDispatch: Extension["aroundDispatch"];
  readonly serviceFields: Extension["serviceFields"];
  readonly pluginHooks: Extension["pluginHooks"];
  /** Only work that belongs to a running dispatch may still start. */
  readonly closed: boolean;
  /** Some dispatch or change is under way. */
  readonly isBusy: boolean;
  /** Told of each hook that a handler invokes through `ctx.client`. Only a test host listens. */
  readonly onFired?: (owner: Owner, hook: string, input: unknown, tenant: string) => void;
}

/** The parts of a host that a module is handed. */
export type Parts<Name extends keyof HostParts> = Pick<HostParts, Name>;

/** The host that runs a dispatch. The dispatch itself knows only a part of it. */
export const hostOf = (dispatch: Dispatch): HostParts => dispatch.host as HostParts;

/** Stands behind `ctx.cron` and `host.tasks` where the catalog gives them nothing to do. */
export function noBackground(): never {
  throw new HookError(
    "NotImplemented",
    "Nothing runs in the background here. Declare a task hook, or one with role: cron.",
  );
}
