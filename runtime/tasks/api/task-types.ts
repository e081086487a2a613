import type { ErrorCode } from "../../contract/error-codes.js";
import type { AnyCatalog, CatalogTypes, NameOf, PartOf } from "../../contract/catalog/shapes.js";
import type { Tenant } from "../../contract/transport.js";

/** How a host runs schedules, durable actions and health checks. Times are in milliseconds. */
export interface BackgroundOptions {
  /** `false` for a node that stores work and leaves running it to others. Default: `true`. */
  readonly worker?: boolean | undefined;
  /** How many runs this node has going at once. Default: 10. */
  readonly concurrency?: number | undefined;
  /** How often a run may fail before it is given up. Default: 5. */
  readonly attempts?: number | undefined;
  /** The wait after a run's first failure. It doubles with each further one. Default: 1000. */
  readonly retryDelay?: number | undefined;
  /** Where the doubling stops. Default: an hour. */
  readonly maxRetryDelay?: number | undefined;
  /** How many succeeded runs stay on record, for each plugin in a tenant. Default: 100. */
  readonly keepSucceeded?: number | undefined;
  /** How many failed runs stay on record, for each plugin in a tenant. Default: 1000. */
  readonly keepFailed?: number | undefined;
  /** A health check that takes longer is a `slow` anomaly. Default: 1000. */
  readonly slowCheck?: number | undefined;
}

/** When something runs. */
export interface Timing {
  /** A cron expression, or an ISO time for a single run. */
  readonly schedule: string;
  /** An IANA name, such as `Europe/Paris`. Default: `UTC`. */
  readonly timezone?: string | undefined;
}

type TaskData<Input> = undefined extends Input
  ? { readonly data?: Input }
  : object extends Input
    ? { readonly data?: Input }
    : { readonly data: Input };

/** The schedules of one plugin in one tenant. */
export interface Cron<T extends CatalogTypes = AnyCatalog> {
  /** Creates or replaces the schedule of this name. It fires the plugin's handler of the `cron` role. */
  schedule(
    name: string,
    options: Timing & { readonly hook?: undefined; readonly data?: unknown },
  ): Promise<void>;
  /** Creates or replaces the schedule of this name. It fires the plugin's handler of `hook`, with `data` as input. */
  schedule<N extends NameOf<T, "task"> | (string extends NameOf<T> ? string : never)>(
    name: string,
    options: Timing & { readonly hook: N } & TaskData<PartOf<T, N, "input">>,
  ): Promise<void>;
  /** Resolves to whether there was one. A run under way finishes, and is not retried. */
  cancel(name: string): Promise<boolean>;
  list(): Promise<ScheduleInfo[]>;
}

/** A schedule, made with `ctx.cron` or declared through the `listTasks` role. */
export interface ScheduleInfo {
  readonly plugin: string;
  /** Its name, or a declared task's `taskId`. */
  readonly name: string;
  /** A declared task's `name`. */
  readonly title?: string;
  readonly hook: string;
  readonly schedule: string;
  readonly timezone: string;
  readonly data?: unknown;
  /** Its plugin is not enabled. */
  readonly paused: boolean;
  /** Absent while it is paused, and once its last occurrence has begun. */
  readonly nextRunAt?: string;
}

/** `waiting` is for its first attempt, for a retry, for its plugin to be enabled, or for a node that can run it. */
export type RunStatus = "waiting" | "running" | "succeeded" | "failed";

/** One occurrence of a schedule, or one delivery of a durable action to one handler, over all its attempts. */
export interface RunInfo {
  /** What its handler sees as `ctx.idempotencyKey`. */
  readonly id: string;
  readonly plugin: string;
  readonly hook: string;
  /** The name of its schedule. Absent for a delivery. */
  readonly name?: string;
  /** A delivery's input, or the schedule's `data`. */
  readonly data?: unknown;
  readonly status: RunStatus;
  /** How many have begun. */
  readonly attempts: number;
  readonly scheduledAt: string;
  /** When the first attempt began. */
  readonly startedAt?: string;
  readonly finishedAt?: string;
  /** For a waiting run: the earliest time of its next attempt. */
  readonly nextAttemptAt?: string;
  /** For a delivery: that of the dispatch which stored it. */
  readonly correlationId?: string;
  /** Why the last node that tried could not run it. It uses no attempt, and runs once a node can take it. */
  readonly parked?: string;
  /** Why the latest attempt failed. */
  readonly error?: { readonly code: ErrorCode; readonly message: string };
}

interface InTenant {
  readonly tenant?: string | Tenant | undefined;
}

/** Which runs to list. */
export interface RunFilter extends InTenant {
  readonly plugin?: string | undefined;
  readonly status?: RunStatus | undefined;
  /** Default: 100. */
  readonly limit?: number | undefined;
  /** The id of a run, such as the last of a page. Only the runs that are listed after it are given. */
  readonly before?: string | undefined;
}

/** The background work of a host, one tenant at a time. */
export interface Tasks {
  schedules(options?: InTenant & { readonly plugin?: string | undefined }): Promise<ScheduleInfo[]>;
  /** Unfinished runs, then finished ones; each newest first. */
  runs(filter?: RunFilter): Promise<RunInfo[]>;
  /** Stores an extra run of a schedule, due now, and resolves to its id. The schedule's occurrences stay as they are. */
  run(plugin: string, name: string, options?: InTenant): Promise<string>;
  /** Gives a failed run a fresh set of attempts, under the same id. */
  retry(id: string, options?: InTenant): Promise<void>;
  /** Drops a waiting run, such as a parked one, for good. With `status: "failed"`, it drops a failed run instead. */
  discard(
    id: string,
    options?: InTenant & { readonly status?: "waiting" | "failed" | undefined },
  ): Promise<void>;
}

/** From best to worst: `healthy`, `unknown`, `degraded`, `unhealthy`. */
export type HealthStatus = "healthy" | "degraded" | "unhealthy" | "unknown";

/** The latest result of one health check. */
export interface HealthCheckInfo {
  readonly plugin: string;
  readonly checkId: string;
  readonly name: string;
  /** `unknown` also before its first run, and when its result is long overdue. */
  readonly status: HealthStatus;
  readonly message?: string;
  readonly details?: unknown;
  readonly checkedAt?: string;
  readonly durationMs?: number;
}

/** The health of one tenant. */
export interface HealthReport {
  /** The worst of the checks; `healthy` if there is none. */
  readonly status: HealthStatus;
  readonly checks: readonly HealthCheckInfo[];
}
