import type { Asking, Permission, Review } from "../consent/review-types.js";
import type { Explanation, PluginInfo, ProviderInfo } from "../host/api/host-types.js";
import type { SettingField } from "../host/api/setting-types.js";
import type { DispatchRecord } from "../monitor/dispatch-log.js";
import type { HealthReport, RunInfo, RunStatus, ScheduleInfo } from "../tasks/api/task-types.js";

export type { Asking, DispatchRecord, Permission, Review };

/** What the page needs before it shows anything. */
export interface Session {
  readonly catalog: { readonly name: string; readonly version: string };
  readonly tenants: readonly { readonly id: string; readonly name: string }[] | "*";
  /** The host takes uploaded plugins. */
  readonly uploads: boolean;
  readonly signInUrl?: string;
}

/** A plugin in a list. */
export interface PluginRow extends PluginInfo {
  /** It is one of the host's `requiredPlugins`. */
  readonly required: boolean;
  /** This tenant uploaded it. */
  readonly uploaded: boolean;
  /** For a signed upload: the fingerprint of its key. */
  readonly publisher?: string;
}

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
}

export type ScheduleRow = Omit<ScheduleInfo, "data">;

export interface RunRow extends Omit<RunInfo, "data"> {
  /** It is the host's own or a required plugin's, so it cannot be discarded. */
  readonly required: boolean;
}

interface Operation<Input, Output = null> {
  readonly input: Input;
  readonly output: Output;
}

type None = Record<string, never>;
type ById = { readonly id: string };

/** What `GET api/<name>?tenant=…` gives. The input is the rest of the query. */
export interface Queries {
  "plugins.list": Operation<None, PluginRow[]>;
  "plugins.review": Operation<ById, Review>;
  "settings.list": Operation<ById, Setting[]>;
  "providers.list": Operation<None, (ProviderInfo & { readonly description: string })[]>;
  "schedules.list": Operation<None, ScheduleRow[]>;
  "runs.list": Operation<{ readonly status?: RunStatus }, RunRow[]>;
  "health.get": Operation<None, HealthReport>;
  "dispatches.list": Operation<None, DispatchRecord[]>;
  "hooks.list": Operation<None, { readonly name: string; readonly description: string }[]>;
  "hooks.explain": Operation<{ readonly hook: string }, Explanation>;
}

/** What `POST api/<name>?tenant=…` does. The input is the body, as JSON. */
export interface Commands {
  "plugins.enable": Operation<ById & { readonly consent: string }>;
  "plugins.disable": Operation<ById>;
  "plugins.uninstall": Operation<ById & { readonly deleteData?: boolean }>;
  /** `null` deletes a value. */
  "settings.save": Operation<ById & { readonly values: Readonly<Record<string, unknown>> }, Setting[]>;
  "providers.select": Operation<{ readonly hook: string; readonly plugin: string }>;
  "schedules.run": Operation<{ readonly plugin: string; readonly name: string }, ById>;
  "runs.retry": Operation<ById>;
  "runs.discard": Operation<ById>;
}

/** As `Commands`, but the body is a packed plugin, and the input is the rest of the query. */
export interface FileCommands {
  "uploads.review": Operation<None, Review>;
  "uploads.install": Operation<{ readonly consent: string; readonly acceptPublisher?: string }, ById>;
}
