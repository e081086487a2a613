import type { HookError } from "../../contract/hook-error.js";
import type { TenantRecord } from "../../contract/storage/store.js";
import type { EnabledPlugins } from "../../dispatch/hook.js";
import type { TenantView } from "../../dispatch/invocation.js";
import type { PluginInfo } from "../api/host-types.js";
import type { HandlerSet } from "../handlers/handler-set.js";
import type { PluginEntry, Release } from "../plugin-table.js";
import type { Install } from "./installs.js";

const noPlugins: EnabledPlugins = new Map();

/** All that a host has read of a tenant. */
export interface TenantFacts extends TenantRecord {
  /** For each plugin whose code this host lacks: the hooks that it is known to have a say in. */
  readonly guarded?: ReadonlyMap<string, readonly string[]> | undefined;
}

/** What keeps a release from running in a tenant. */
export interface Obstacle {
  /** `pending`: the host is to enable or upgrade it unasked. `blocked`: a plugin that it requires is not running. */
  readonly kind: "pending" | "blocked" | "paused" | "missing" | "refused" | "needsConsent";
  /** Why, to follow the plugin's id in a sentence. */
  readonly reason: string;
  readonly cause?: HookError | undefined;
}

/** Where one plugin stands in one tenant, and why. */
export interface Standing {
  readonly id: string;
  readonly entry: PluginEntry | undefined;
  readonly install: Install;
  readonly status: PluginInfo["status"];
  /** The release that the tenant has pinned, or else the default. Absent: this host lacks it. */
  readonly target: Release | undefined;
  /** The release that runs, or would. It is `target`, unless that is held back. */
  readonly release: Release | undefined;
  readonly isRunning: boolean;
  /** Set if it should be running, and `target` is not. */
  readonly obstacle: Obstacle | undefined;
  /** What went wrong with `target`, for an administrator. Waiting for consent or for a first use is not wrong. */
  readonly error: string | undefined;
}

/** A plugin that should be running, and whose target is not. */
export type Hindered = Standing & { readonly obstacle: Obstacle };

/** What this host knows of a tenant. All of it can be read again from the store. */
export class TenantState implements TenantView {
  readonly id: string;
  enabled = noPlugins;
  /** Dispatches may go ahead at once. */
  ready = false;
  /** It has been used since eviction last passed it. */
  used = true;
  /** The plugins that should be running and are not. Never empty. */
  absent: readonly Hindered[] | undefined = undefined;
  /** The plugins that the host is to enable or upgrade unasked. */
  pending: readonly Hindered[] | undefined = undefined;
  record: TenantFacts = { plugins: new Map(), providers: new Map() };
  /** How the last attempt to enable or upgrade a release failed. Only `Standings` reads it. */
  failures: WeakMap<Release, HookError> | undefined = undefined;
  /** When the pending plugins are tried again. */
  retryAt = 0;
  /** When the first of its paused plugins is to run again. */
  resumeAt = Infinity;
  /** The record may have changed since it was read. */
  stale = true;
  /** How often the host's plugins had changed when the record was read. */
  epoch = -1;
  /** How often this host has changed the record or the tenant's uploads. A read that overlaps a change is repeated. */
  changes = 0;
  /** How many loads and changes are queued or running. */
  busy = 0;
  queue: Promise<unknown> | undefined = undefined;
  /** The latest read of the record. */
  reading: Promise<void> | undefined = undefined;
  /** The load that a dispatch may join. */
  loading: Promise<TenantState> | undefined = undefined;
  /** Each is called once, when it has next been worked out which plugins run. */
  watchers: (() => void)[] | undefined = undefined;

  constructor(id: string) {
    this.id = id;
  }

  hasEnabled(plugin: string): boolean {
    return this.record.plugins.get(plugin) === "enabled";
  }

  isPending(plugin: string): boolean {
    return this.pending?.some(({ id }) => id === plugin) === true;
  }

  /** The plugins that should be handling a hook, and are not running. One that only advises is not missed. */
  absentFrom({ hook, shared }: HandlerSet): Hindered[] {
    const isMissed = ({ id, entry, release }: Hindered): boolean =>
      [entry?.refusal?.handles, this.record.guarded?.get(id)].some((names) => names?.includes(hook.name)) ||
      shared.some(
        ({ owner, errorPolicy }) =>
          errorPolicy === "abort" && (release ? owner === release : owner.id === id),
      );
    return this.absent?.filter(isMissed) ?? [];
  }
}
