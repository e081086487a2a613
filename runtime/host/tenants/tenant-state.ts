import type { HookError } from "../../contract/hook-error.js";
import type { TenantRecord } from "../../contract/store.js";
import type { EnabledPlugins } from "../../dispatch/hook.js";
import type { TenantView } from "../../dispatch/invocation.js";

const noPlugins: EnabledPlugins = new Set();

/** A plugin that should be running in a tenant, and is not. */
export interface AbsentPlugin {
  readonly id: string;
  /** Set where this host lacks its code: the gates and provider hooks that it is known to handle. */
  readonly missingHooks?: readonly string[];
}

/** What this host knows of a tenant. All of it can be read again from the store. */
export class TenantState implements TenantView {
  readonly id: string;
  enabled = noPlugins;
  /** Dispatches may go ahead at once. */
  ready = false;
  /** It has been used since eviction last passed it. */
  used = true;
  /** Never empty. */
  absent: readonly AbsentPlugin[] | undefined = undefined;
  record: TenantRecord = { plugins: new Map(), providers: new Map() };
  /** By id, the `missingHooks` of each plugin that was missing when the record was read. */
  missing: ReadonlyMap<string, readonly string[]> | undefined = undefined;
  /** Why its first use could not enable a plugin, by plugin id. */
  failures: Map<string, HookError> | undefined = undefined;
  /** When those plugins are tried again. */
  retryAt = 0;
  /** The record may have changed since it was read. */
  stale = true;
  /** How many loads and changes are queued or running. */
  busy = 0;
  queue: Promise<unknown> | undefined = undefined;
  /** The load that a dispatch may join. */
  loading: Promise<TenantState> | undefined = undefined;

  constructor(id: string) {
    this.id = id;
  }

  /** Why a plugin is not running, to follow its id in a sentence. */
  reasonFor({ id, missingHooks }: AbsentPlugin): string {
    if (missingHooks) return "is enabled, but this host lacks its code. Register it, or disable it.";
    const failure = this.failures?.get(id);
    return failure ? `could not be enabled: ${failure.message}` : "has not been enabled yet.";
  }
}
