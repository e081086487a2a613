import type { Tracer } from "../../contract/plugins/around.js";
import { HookError } from "../../contract/hook-error.js";
import type { Logger } from "../../contract/log.js";
import type { Store } from "../../contract/storage/store.js";
import type { Transport } from "../../contract/transport.js";
import type { Dispatch, Dispatcher } from "../../dispatch/dispatch.js";
import type { Owner, Registration } from "../../dispatch/hook.js";
import type { Invocation } from "../../dispatch/invocation.js";
import type { Client } from "../../proxy/client-types.js";
import type { Catalog, HostOptions } from "../api/host-types.js";
import type { HostTypes, Service } from "../api/plugin-types.js";
import type { StateStore } from "../state/state-store.js";
import type { Registry } from "../handlers/registry.js";
import type { TenantCache } from "../tenants/tenant-cache.js";
import type { Uninstalls } from "../tenants/uninstalls.js";
import type {
  Addressing,
  BackgroundWork,
  Claims,
  Detach,
  ProviderChoices,
  Upgrades,
  Uploads,
} from "./feature-parts.js";
import type { PluginOwner, RefusedPlugin } from "./plugin-owner.js";

/** Where a `Host` has its core, for the console. */
export const coreKey = Symbol.for("hookspec.core");

/** What the parts of one host share. */
export interface HostInternals extends Dispatcher {
  readonly catalog: Catalog<HostTypes>;
  readonly options: HostOptions;
  readonly logger: Logger;
  readonly store: Store;
  /** The store as plugins' values reach it. */
  readonly state: StateStore;
  readonly registry: Registry;
  readonly tenants: TenantCache;
  readonly uninstalls: Uninstalls;
  /** The owner of the host's own handlers. */
  readonly owner: Owner;
  /** By id, in order of registration. */
  readonly plugins: Map<string, PluginOwner>;
  readonly refused: Map<string, RefusedPlugin>;
  readonly services: ReadonlyMap<string, Service<unknown, string>>;
  readonly clientOver: (transport: Transport) => Client;
  readonly addressing: Addressing | undefined;
  readonly claims: Claims | undefined;
  readonly detach: Detach | undefined;
  readonly tracer: Tracer | undefined;
  readonly upgrades: Upgrades | undefined;
  readonly uploads: Uploads | undefined;
  readonly background: BackgroundWork | undefined;
  readonly providers: ProviderChoices | undefined;
  /** The detached actions that have not ended. */
  readonly detached: Set<Promise<void>>;
  /** Only work that belongs to a running dispatch may still start. */
  readonly closed: boolean;
  /** Some dispatch or change is under way. */
  readonly isBusy: boolean;
  /** Told of each hook that a handler invokes through `ctx.client`. Only a test host listens. */
  readonly onFired?: (owner: Owner, hook: string, input: unknown, tenant: string) => void;
  /** Runs these handlers. It throws where the dispatch fails before it has had to wait. */
  dispatch(invocation: Invocation, handlers: readonly Registration[], input: unknown): Promise<unknown>;
  /** Holds `close` back until the work is done, and gives a failure of the store as a `HookError`. */
  guard<Result>(hook: string | undefined, work: () => Promise<Result>): Promise<Result>;
}

/** The host that runs a dispatch. The dispatch itself knows only a part of it. */
export const hostOf = (dispatch: Dispatch): HostInternals => dispatch.host as HostInternals;

/** Stands behind `ctx.cron` and `host.tasks` where the catalog gives them nothing to do. */
export function backgroundOf({ background }: HostInternals): BackgroundWork {
  if (background) return background;
  throw new HookError(
    "NotImplemented",
    "Nothing runs in the background here. Declare a task hook, or one with role: cron.",
  );
}
