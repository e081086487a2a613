import type { HookError } from "../contract/hook-error.js";
import type { Dispatcher } from "../dispatch/dispatch.js";
import type { Owner, Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { Store } from "../stores/store.js";
import type { BackgroundWork, Features, ProviderChoices } from "./features.js";
import type { Catalog, HostOptions } from "./host-types.js";
import type { Logger } from "./log.js";
import type { HostTypes, Plugin } from "./plugin-types.js";
import type { Registry } from "./registry.js";
import type { Tenants } from "./tenants.js";

/** What the parts of one host share. */
export interface Kernel extends Dispatcher {
  readonly catalog: Catalog<HostTypes>;
  readonly options: HostOptions;
  readonly logger: Logger;
  readonly store: Store;
  readonly registry: Registry;
  readonly tenants: Tenants;
  /** The owner of the host's own handlers. */
  readonly owner: Owner;
  /** By id, in order of registration. */
  readonly plugins: Map<string, { readonly plugin: Plugin; readonly owner: Owner }>;
  readonly features: Features;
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
  reveal(error: HookError, invocation?: Invocation): HookError;
}
