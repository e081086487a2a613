import { HookError } from "../../contract/hook-error.js";
import type { Role } from "../../contract/catalog/roles.js";
import type { BackgroundPort } from "../api/background.js";
import type { HandlerCounts } from "./handler-counts.js";
import type { History } from "./history.js";
import type { Owned } from "./job.js";
import type { JobStore } from "./job-store.js";
import type { Quarantine } from "./quarantine.js";
import type { Settings } from "./settings.js";

/** What every part of the engine works with. */
export interface EngineContext {
  readonly port: BackgroundPort;
  readonly jobs: JobStore;
  readonly history: History;
  readonly handlerCounts: HandlerCounts;
  readonly quarantine: Quarantine;
  readonly settings: Settings;
  /** When parking was last logged, by plugin and hook. */
  readonly parkingLogs: Map<string, number>;
  /** Since when this node has had the queue without a break. An earlier occurrence was missed in downtime. */
  connectedSince: number;
}

/** Fires a role about a job, if the catalog has it. A failure is logged: a listener cannot harm the job. */
export async function fireRole(
  { port }: EngineContext,
  role: Role,
  about: Owned,
  input: object,
): Promise<unknown> {
  const hook = port.hookOf(role);
  if (hook === undefined) return undefined;
  try {
    return await port.run(hook, { plugin: about.plugin, ...input }, { tenant: about.tenant });
  } catch (err) {
    port.logger.error({ hook, tenant: about.tenant.id, err }, `A handler of ${hook} failed.`);
    return undefined;
  }
}

export function asHookError(error: unknown): HookError {
  if (error instanceof HookError) return error;
  return new HookError("HandlerError", error instanceof Error ? error.message : String(error), {
    cause: error,
  });
}

/** Whether a dispatch failed because this node does not have its plugin enabled, or not yet. */
export function isUnreached(error: HookError, hook: string): boolean {
  return error.code === "TargetNotAvailable" && error.hook === hook && error.cause === undefined;
}
