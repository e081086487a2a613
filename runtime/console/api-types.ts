import type { Asking, Permission, Review } from "../consent/review-types.js";
import type { Role } from "../contract/catalog/roles.js";
import type { Explanation, PluginInfo, ProviderInfo } from "../host/api/host-types.js";
import type { PluginPage } from "../host/api/page-types.js";
import type { SettingField } from "../host/api/setting-types.js";
import type { DispatchRecord } from "../monitor/dispatch-log.js";
import type { HookStats, LogLine } from "../monitor/monitor-types.js";
import type { HealthReport, RunInfo, RunStatus, ScheduleInfo } from "../tasks/api/task-types.js";

export type { Asking, DispatchRecord, Permission, Review };

/** What the page needs before it shows anything. */
export interface Session {
  readonly catalog: { readonly name: string; readonly version: string };
  readonly tenants: readonly { readonly id: string; readonly name: string }[] | "*";
  /** The host takes uploaded plugins. */
  readonly uploads: boolean;
  /** The host has a monitor, and so logs and counts. */
  readonly monitor?: true;
  readonly signInUrl?: string;
  /** It is the console of `hookspec dev`. */
  readonly canFire?: true;
}

/** A hook that a plugin's author can fire. */
export interface FirableHook {
  readonly name: string;
  readonly kind: string;
  readonly description: string;
  /** One that fits, to start from. */
  readonly input?: unknown;
}

/** A plugin in a list. */
export interface PluginRow extends PluginInfo {
  /** It is one of the host's `requiredPlugins`. */
  readonly required: boolean;
  /** This tenant uploaded it. */
  readonly uploaded: boolean;
  /** For a signed upload: the fingerprint of its key. */
  readonly publisher?: string;
  /** Its handlers take part in dispatches. */
  readonly running: boolean;
  /** The versions that can be pinned. */
  readonly releases: readonly string[];
  /** The version that runs where none is pinned. */
  readonly defaultVersion?: string;
  /** The role whose handler caused `error`, or that of `update`. */
  readonly failedRole?: Role;
  /** Set while most of its latest runs on this node have failed: how many. */
  readonly failing?: string;
  readonly pausedUntil?: string;
  /** Set while it should run and does not: the gates that are closed for lack of it. */
  readonly blocks?: readonly string[];
  /** The settings whose stored value it cannot read. */
  readonly unfitSettings?: readonly string[];
}

/** The data of a plugin that was uninstalled without it. */
export type KeptData = Pick<PluginRow, "id" | "publisher">;

/** One field of a settings form. */
export interface Setting {
  readonly key: string;
  readonly field: SettingField;
  /** The tenant's value or the default. A secret has none here. */
  readonly value?: unknown;
  /** It has a value that only the plugin can read. */
  readonly isHidden: boolean;
  /** It has a secret that none of the host's `secretKeys` decrypts. */
  readonly isUnreadable?: true;
  /** Why its stored value no longer fits, as in "must be at most 10". */
  readonly fault?: string;
}

export type ScheduleRow = Omit<ScheduleInfo, "data">;

export interface RunRow extends Omit<RunInfo, "data"> {
  /** It is the host's own or a required plugin's, so it cannot be discarded. */
  readonly required: boolean;
}

/** Which runs an operation is about. */
export type RunMatch = { readonly plugin?: string | undefined; readonly hook?: string | undefined };

/** For each status: how many runs match, up to 1,000, and the hooks of those. */
export type RunCounts = Readonly<
  Record<
    Exclude<RunStatus, "running">,
    { readonly count: number; readonly hasMore: boolean; readonly hooks: readonly string[] }
  >
>;

/** How many runs were changed, and how many could not be. */
export interface BulkResult {
  readonly count: number;
  readonly skipped: number;
}

export interface HookExplanation extends Explanation {
  readonly handlers: readonly (Explanation["handlers"][number] & {
    /** For a durable action. The times are in milliseconds. */
    readonly retry?: { readonly attempts: number; readonly delay: number; readonly maxDelay: number };
  })[];
}

interface Operation<Input, Output = null> {
  readonly input: Input;
  readonly output: Output;
}

type None = Record<string, never>;
type Optional<Key extends string, Value = string> = { readonly [Name in Key]?: Value | undefined };
type Discardable = "waiting" | "failed";
type ById = { readonly id: string };

/** What `GET api/<name>?tenant=…` gives. The input is the rest of the query. */
export interface Queries {
  "plugins.list": Operation<None, PluginRow[]>;
  "plugins.review": Operation<ById, Review>;
  "settings.list": Operation<ById, Setting[]>;
  "providers.list": Operation<None, (ProviderInfo & { readonly description: string })[]>;
  "schedules.list": Operation<None, ScheduleRow[]>;
  "runs.list": Operation<RunMatch & Optional<"status", RunStatus> & Optional<"before" | "limit">, RunRow[]>;
  "runs.count": Operation<RunMatch, RunCounts>;
  "logs.list": Operation<
    Optional<"plugin" | "correlationId" | "cursor" | "limit"> & Optional<"level", LogLine["level"]>,
    { items: LogLine[]; cursor?: string }
  >;
  "stats.list": Operation<Optional<"plugin">, HookStats[]>;
  "data.list": Operation<None, KeptData[]>;
  "health.get": Operation<None, HealthReport>;
  "dispatches.list": Operation<None, DispatchRecord[]>;
  "hooks.list": Operation<None, { readonly name: string; readonly description: string }[]>;
  "hooks.explain": Operation<{ readonly hook: string }, HookExplanation>;
  "firing.list": Operation<None, FirableHook[]>;
  "pages.list": Operation<ById, readonly PluginPage[]>;
  /** The call of a table or of details. `input` is JSON. */
  "pages.read": Operation<ById & { readonly hook: string; readonly input: string }, unknown>;
}

/** What `POST api/<name>?tenant=…` does. The input is the body, as JSON. */
export interface Commands {
  "plugins.enable": Operation<ById & { readonly consent: string }>;
  "plugins.disable": Operation<ById>;
  "plugins.pin": Operation<ById & { readonly version: string }>;
  "plugins.unpin": Operation<ById>;
  "data.delete": Operation<ById>;
  "plugins.uninstall": Operation<ById & { readonly deleteData?: boolean }>;
  /** `null` deletes a value. */
  "settings.save": Operation<ById & { readonly values: Readonly<Record<string, unknown>> }, Setting[]>;
  "providers.select": Operation<{ readonly hook: string; readonly plugin: string }>;
  "schedules.run": Operation<{ readonly plugin: string; readonly name: string }, ById>;
  /** The input is JSON text, or empty for none. */
  "firing.run": Operation<{ readonly hook: string; readonly input: string }, { readonly result?: unknown }>;
  "runs.retry": Operation<ById>;
  /** `plugin` only shortens the search for the run. */
  "runs.discard": Operation<ById & Optional<"status", Discardable> & Optional<"plugin">>;
  "runs.retryAll": Operation<RunMatch, BulkResult>;
  "runs.discardAll": Operation<RunMatch & { readonly status: Discardable }, BulkResult>;
  /** The call of a form or of a row's action. */
  "pages.submit": Operation<ById & { readonly hook: string; readonly input: object }, unknown>;
}

/** As `Commands`, but the body is a packed plugin, and the input is the rest of the query. */
export interface FileCommands {
  "uploads.review": Operation<None, Review>;
  "uploads.install": Operation<{ readonly consent: string; readonly acceptPublisher?: string }, ById>;
}
