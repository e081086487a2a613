import type { HookError } from "../../contract/hook-error.js";
import type { TenantRecord } from "../../contract/storage/store.js";
import type { EnabledPlugins } from "../../dispatch/hook.js";
import type { TenantView } from "../../dispatch/invocation.js";

const noPlugins: EnabledPlugins = new Set();

/** A plugin that should be running in a tenant, and is not. */
export interface AbsentPlugin {
  readonly id: string;
  /** `pending`: the host is to enable or upgrade it unasked. `blocked`: a plugin that it requires is not running. */
  readonly status: "pending" | "blocked" | "missing" | "refused" | "needsConsent";
  /** Why, to follow its id in a sentence. */
  readonly reason: string;
  readonly cause?: HookError;
  /** Set where this host has no handlers of it: the hooks that it is known to have a say in. */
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
  /** Why its first use could not enable or upgrade a plugin, by plugin id. */
  failures: Map<string, HookError> | undefined = undefined;
  /** When those plugins are tried again. */
  retryAt = 0;
  /** The record may have changed since it was read. */
  stale = true;
  /** How often all tenants had been invalidated when the record was read. */
  epoch = 0;
  /** How many loads and changes are queued or running. */
  busy = 0;
  queue: Promise<unknown> | undefined = undefined;
  /** The load that a dispatch may join. */
  loading: Promise<TenantState> | undefined = undefined;

  constructor(id: string) {
    this.id = id;
  }

  hasEnabled(plugin: string): boolean {
    return this.record.plugins.get(plugin) === "enabled";
  }

  /** The ids of the plugins that the host is to enable or upgrade unasked. */
  get pending(): string[] {
    return this.absent?.flatMap(({ id, status }) => (status === "pending" ? [id] : [])) ?? [];
  }

  /** Why a plugin is not running, to follow its id in a sentence. */
  reasonFor({ id, reason }: AbsentPlugin): string {
    const failure = this.failures?.get(id);
    return failure
      ? `could not be ${this.hasEnabled(id) ? "started" : "enabled"}: ${failure.message}`
      : reason;
  }
}
