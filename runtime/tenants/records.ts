import { textFault } from "../contract/identifiers.js";
import type { StoredStatus } from "../contract/storage/store.js";
import { historyCategories, type HistoryCategory } from "../tasks/jobs/history.js";
import { type Finished, type Job, unfinishedCategories } from "../tasks/jobs/job.js";
import { type Fields, isFields } from "../validation/fields.js";
import { jsonIssue } from "../validation/json.js";

/** One JSON record of a tenant's export. Keep them all, in order and unchanged. */
export interface TenantExportRecord {
  readonly type: string;
  readonly [field: string]: unknown;
}

/** Users store exports, so every later release must read each format. */
export const format = 1;

/** The records of an export, in the order in which they come. `count` is how many come before it. */
export type Exported =
  | { readonly type: "tenant"; readonly format: number; readonly id: string }
  | { readonly type: "plugin"; readonly plugin: string; readonly status: StoredStatus }
  | { readonly type: "provider"; readonly hook: string; readonly plugin: string }
  | { readonly type: "job"; readonly category: (typeof unfinishedCategories)[number]; readonly job: Job }
  | {
      readonly type: "entry";
      readonly plugin: string;
      readonly space: string;
      readonly key: string;
      readonly value: unknown;
    }
  | { readonly type: "run"; readonly category: HistoryCategory; readonly finished: Finished }
  | { readonly type: "end"; readonly count: number };

const statuses = Object.keys({
  pending: true,
  installed: true,
  enabled: true,
  disabled: true,
  uninstalled: true,
} satisfies Record<StoredStatus, true>);

const isName = (value: unknown): boolean => !textFault(value, "name");
const isKey = (value: unknown): boolean => !textFault(value, "key");
const isAmong = (list: readonly unknown[], value: unknown): boolean => list.includes(value);

const isRun = (run: unknown): boolean =>
  isFields(run) &&
  isName(run.id) &&
  typeof run.hook === "string" &&
  [run.scheduledAt, run.dueAt, run.attempts, run.failures, run.losses].every(Number.isSafeInteger);

const isOwned = (work: unknown, tenant: string): work is Fields =>
  isFields(work) &&
  isFields(work.tenant) &&
  work.tenant.id === tenant &&
  isKey(work.plugin) &&
  typeof work.name === "string";

/** Whether a record of each type is one that an export of this tenant may hold after its first. */
const checks: Record<Exclude<Exported["type"], "tenant">, (record: Fields, tenant: string) => boolean> = {
  plugin: ({ plugin, status }) => isKey(plugin) && isAmong(statuses, status),
  provider: ({ hook, plugin }) => isKey(hook) && isKey(plugin),
  job: ({ category, job }, tenant) =>
    isAmong(unfinishedCategories, category) &&
    isOwned(job, tenant) &&
    Number.isSafeInteger(job.nextAt ?? 0) &&
    Array.isArray(job.runs) &&
    job.runs.every(isRun),
  entry: ({ plugin, space, key, value }) => [plugin, space, key].every(isKey) && !jsonIssue(value),
  run: ({ category, finished }, tenant) =>
    isAmong(historyCategories, category) &&
    isOwned(finished, tenant) &&
    isRun(finished.run) &&
    Number.isSafeInteger(finished.finishedAt),
  end: ({ count }) => Number.isSafeInteger(count),
};

export const isRecordOf = (
  tenant: string,
  record: unknown,
): record is Exclude<Exported, { type: "tenant" }> =>
  isFields(record) &&
  Object.hasOwn(checks, String(record.type)) &&
  checks[record.type as keyof typeof checks](record, tenant);
