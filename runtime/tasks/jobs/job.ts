import type { Crash } from "../../contract/catalog/retry.js";
import type { Tenant } from "../../contract/transport.js";
import type { HandlerKey, Origin } from "../api/background.js";
import type { Address } from "../../contract/storage/queue.js";
import type { HealthCheckInfo, HealthStatus, RunInfo } from "../api/task-types.js";
import type { Recurrence } from "./occurrences.js";

// These shapes are stored as JSON, so they are part of the stores' format.

/** What a run dispatches. */
export interface Work {
  /** Decides the input: that of the `cron` role, that of `runTask`, or `data` itself. */
  readonly form: "cron" | "declared" | "task" | "delivery";
  readonly hook: string;
  readonly data?: unknown;
}

/** One occurrence or delivery, over all its attempts. */
export interface Run extends Work {
  readonly id: string;
  readonly scheduledAt: number;
  /** When its next attempt may begin. */
  readonly dueAt: number;
  readonly attempts: number;
  /** The attempts that its handler failed. */
  readonly failures: number;
  /** The attempts that were cut short, or never reached the handler. */
  readonly losses: number;
  readonly startedAt?: number | undefined;
  /** Names the attempt under way. */
  readonly holder?: string | undefined;
  /** The attempt under way is its last. */
  readonly cancelled?: boolean | undefined;
  /** Its plugin's data was deleted during the attempt, so it stays out of the history. */
  readonly erased?: boolean | undefined;
  /** Set once it has been under way in a crash of its guest. It then runs alone among the runs that a crash would end. */
  readonly suspect?: Crash["reach"] | undefined;
  readonly error?: RunInfo["error"] | undefined;
  /** Set while it waits for a node that can run it. `dueAt` is then when it is next looked at. */
  readonly parked?: { readonly reason: string; readonly at: number } | undefined;
  /** With `handlerIds`, a delivery's `HandlerKey`. Format 1 stored only `slot`. */
  readonly slot?: number | undefined;
  readonly handlerIds?: HandlerKey["handlerIds"];
  readonly origin?: Omit<Origin, "tenant"> | undefined;
}

/** What a schedule runs, and when. */
export interface Schedule extends Work, Recurrence {
  readonly title?: string | undefined;
}

/** A health check, and what it has found. */
export interface Check {
  readonly title: string;
  readonly intervalMs: number;
  readonly result?: Omit<HealthCheckInfo, "plugin" | "checkId" | "name"> | undefined;
  /** The latest statuses, oldest first. */
  readonly recent?: readonly HealthStatus[] | undefined;
  /** Since when it has reached only nodes whose plugin does not declare it. */
  readonly undeclaredSince?: number | undefined;
}

/** Whose work something is. */
export interface Owned {
  readonly tenant: Tenant;
  readonly plugin: string;
  /** Its schedule's name or its check's id. For a delivery, the id of its run. */
  readonly name: string;
}

/** A schedule, a delivery or a health check. It is removed once it has neither `nextAt` nor a run. */
export interface Job extends Owned {
  readonly plan?: Schedule | undefined;
  readonly check?: Check | undefined;
  /** For a declared task or a check: the version of the plugin that declared it. */
  readonly declaredBy?: string | undefined;
  /** The next occurrence. */
  readonly nextAt?: number | undefined;
  /** The unfinished runs. Only the first may be under way, which is why a schedule never overlaps itself. */
  readonly runs: readonly Run[];
  /** `early`: it fell due before its plugin was enabled, as it may during `install`. It loses no occurrence by that. */
  readonly paused?: "disabled" | "early" | undefined;
}

/** A run in the history. */
export interface Finished extends Owned {
  readonly run: Run;
  readonly finishedAt: number;
}

export const unfinishedCategories = ["schedule", "delivery", "check"] as const;

export function addressOf(
  category: (typeof unfinishedCategories)[number],
  { tenant, plugin, name }: Owned,
): Address {
  return { tenant: tenant.id, shelf: category, id: JSON.stringify([plugin, name]) };
}

export function newRun({ form, hook, data }: Work, scheduledAt: number): Run {
  const counts = { attempts: 0, failures: 0, losses: 0 };
  return { id: crypto.randomUUID(), form, hook, data, scheduledAt, dueAt: scheduledAt, ...counts };
}

/** A job with nothing to come. A run under way stays until it ends, so that a successor cannot overlap it. */
export function cancelled({ tenant, plugin, name, runs }: Job): Job {
  const underWay = runs.filter((run) => run.holder).map((run) => ({ ...run, cancelled: true }));
  return { tenant, plugin, name, runs: underWay };
}

/** A job with another first run. */
export const withFirstRun = (job: Job, run: Run): Job => ({ ...job, runs: [run, ...job.runs.slice(1)] });

/** A parked run, due at once. */
export const unparked = (run: Run): Run => ({ ...run, parked: undefined, dueAt: Date.now() });

/** The handler that a delivery is for. */
export const handlerOf = ({ slot, handlerIds }: Run): HandlerKey | undefined =>
  slot === undefined ? undefined : { slot, handlerIds };

export const iso = (time: number): string => new Date(time).toISOString();

/** Why a schedule or a check cannot have this name, if it cannot. */
export function nameProblem(name: unknown): string | undefined {
  return typeof name === "string" && name.length > 0 && name.length <= 200
    ? undefined
    : "its name must be a string of 1 to 200 characters";
}

/** The input that a run gives its handler. */
export function inputOf(name: string, run: Run): unknown {
  const { form, data, attempts } = run;
  const scheduledAt = iso(run.scheduledAt);
  if (form === "cron") return { name, ...(data !== undefined && { data }), scheduledAt };
  return form === "declared" ? { taskId: name, scheduledAt, attempt: attempts } : data;
}
