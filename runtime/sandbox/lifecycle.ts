import { HookError } from "../contract/hook-error.js";
import type { Log } from "../contract/log.js";
import { decodeError, decodeMessage, type Message } from "../transports/bridge/messages.js";
import { writeLine } from "../transports/guest/guest-link.js";
import { type GuestManifest, readManifest } from "../transports/guest/manifest.js";
import type { LifecycleStep } from "./engine/commands.js";
import type { EngineLimits, Program, Snapshot } from "./engine/program.js";
import type { Pool } from "./threads/pool.js";

/** A plugin's code in the sandbox, and the way to run it. */
export interface Sandbox {
  readonly pool: Pool;
  readonly name: string;
  readonly limits: EngineLimits;
  readonly mapStacks: (json: string) => string;
}

/** A plugin whose module and `setup` have run. */
export interface Loaded {
  /** What its code declares. */
  readonly manifest: GuestManifest;
  readonly snapshot: Snapshot;
  /** Writes what it logged meanwhile. */
  readonly replayLogs: (log: Log) => void;
}

/** How long a lifecycle step may wait for timers and promises, on top of its CPU time. */
const waitMs: Record<LifecycleStep, number> = { manifest: 10_000, teardown: 5000 };

/** Runs a plugin's module and its `setup`. Throws `LimitExceeded`, or `InvalidPlugin` for any other failure. */
export async function load(sandbox: Sandbox, source: string, tenant?: string): Promise<Loaded> {
  const { result, error, snapshot, replayLogs } = await run(sandbox, source, "manifest", tenant);
  if (!error && snapshot) return { manifest: readManifest(result, sandbox.name), snapshot, replayLogs };
  const code = error?.code === "LimitExceeded" ? error.code : "InvalidPlugin";
  const place =
    code === "InvalidPlugin" &&
    /\n +at (?:.* \()?([^<\n]+:\d+):\d+/.exec(error?.stack?.slice(0, 2000) ?? "")?.[1];
  const fault = error?.message ?? "It went past a limit after its setup.";
  throw new HookError(code, `Cannot load ${sandbox.name}: ${fault}${place ? ` (at ${place})` : ""}`, {
    cause: error,
  });
}

/** Runs a plugin's `teardown`, in a new instance. */
export async function tearDown(sandbox: Sandbox, snapshot: Snapshot, log: Log | undefined): Promise<void> {
  const { error, replayLogs } = await run(sandbox, snapshot, "teardown");
  if (log) replayLogs(log);
  if (error) throw error;
}

async function run(
  { pool, name, limits, mapStacks }: Sandbox,
  code: Program["code"],
  step: LifecycleStep,
  tenant = "",
) {
  // A manifest is not a handler's result, and may be larger.
  const own = { wallMs: Math.min(limits.wallMs, waitMs[step] + limits.cpuMs), resultBytes: 2 ** 20 };
  // The steps that no tenant has caused together get the share of one tenant.
  const outcome = await pool
    .thread()
    .run({ program: { name, limits: { ...limits, ...own }, code }, tenant, step });
  const messages = outcome.outputs.flatMap((output): Message[] => {
    if (typeof output !== "string") return "error" in output ? [{ type: "answer", ...output }] : [];
    const decoded = decodeMessage(mapStacks(output), Infinity);
    return decoded && "message" in decoded ? [decoded.message] : [];
  });
  const answer = messages.findLast(({ type }) => type === "answer");
  const lines = messages.filter(({ type }) => type === "log");
  return {
    result: answer?.result,
    error: answer?.error === undefined ? undefined : decodeError(answer.error),
    snapshot: outcome.snapshot,
    replayLogs: (log: Log) => lines.forEach((line) => writeLine(log, line)),
  };
}
