import { HookError, type Issue } from "../contract/hook-error.js";
import { describeIssues } from "../validation/checks.js";
import { cloneJson } from "../validation/copy.js";
import { jsonIssue } from "../validation/json.js";
import type { HandlerRun, Hook } from "./hook.js";

/** What a handler threw, as its caller should see it. */
export function thrownBy(run: HandlerRun, thrown: unknown): HookError {
  const { hook } = run;
  const place = { hook: hook.name, plugin: run.from.owner.id, cause: thrown };
  if (!(thrown instanceof HookError)) return new HookError("HandlerError", messageOf(thrown), place);
  if (thrown.code === "Rejected" && thrown.reason !== undefined) return rejection(run, thrown);
  // One that names no hook is the handler's own word. One that does came from a dispatch that the handler made,
  // and its `InvalidParams` or `PermissionDenied` is not this caller's fault.
  if (thrown.hook === undefined)
    return new HookError(thrown.code, thrown.message, { ...place, issues: thrown.issues });
  if (thrown.code === "LimitExceeded" || thrown.code === "Rejected") return thrown;
  if (thrown.hook === hook.name && thrown.code === "NotImplemented") return thrown;
  return new HookError("HandlerError", thrown.message, place);
}

/**
 * A `Rejected` with a reason, which its caller gets only as this hook declares it. A handler's own wrong reason is a
 * fault. One that came from a dispatch that it made, or for a hook that declares none, is only dropped.
 */
function rejection(run: HandlerRun, thrown: HookError): HookError {
  const { name, errors } = run.hook.definition;
  const { message, issues, reason } = thrown;
  const declared = errors?.find((each) => each.reason === reason);
  // What is checked is a copy, since that is what a transport sends.
  const data = jsonIssue(thrown.data) ? thrown.data : cloneJson(thrown.data, declared?.data);
  const faults = !declared
    ? [{ path: "/reason", message: `must be one of ${errors?.map((each) => each.reason).join(", ")}` }]
    : declared.data
      ? declared.data.issuesIn(data ?? null)?.map((issue) => ({ ...issue, path: `/data${issue.path}` }))
      : data != null && [{ path: "/data", message: "must be left out" }];
  const place = { hook: name, plugin: run.from.owner.id, cause: thrown };
  if (!faults)
    return new HookError("Rejected", message, {
      ...place,
      issues,
      reason,
      data: declared?.data && (data ?? null),
    });
  if (!errors || thrown.hook !== undefined) return new HookError("Rejected", message, { ...place, issues });
  return new HookError(
    "InvalidResult",
    `Invalid rejection of ${name} from ${place.plugin}: ${describeIssues(faults)}.`,
    { ...place, issues: faults },
  );
}

/** Whether a failure ends the dispatch under any error policy. */
export function isFinal(error: HookError): boolean {
  // A rejection that is malformed is still a refusal.
  if (error.code === "InvalidResult") return (error.cause as HookError | undefined)?.code === "Rejected";
  return error.code === "Rejected" || (error.code === "LimitExceeded" && error.plugin === undefined);
}

export function invalidResult({ hook, from: { owner } }: HandlerRun, issues: readonly Issue[]): HookError {
  const message = `Invalid result of ${hook.name} from ${owner.id}: ${describeIssues(issues)}.`;
  return new HookError("InvalidResult", message, { hook: hook.name, plugin: owner.id, issues });
}

export function timedOut({ hook, from: { owner, target, timeout } }: HandlerRun): HookError {
  const message = `${owner.id} did not finish ${hook.name} within ${timeout} ms.`;
  return new HookError(target ? "TargetTimeout" : "HandlerTimeout", message, {
    hook: hook.name,
    plugin: owner.id,
  });
}

export function aborted(hook: Hook, cause: unknown): HookError {
  return new HookError("Aborted", `${hook.name} was cancelled.`, { hook: hook.name, cause });
}

/** The message of anything thrown, even of an object that cannot be made a string. */
export function messageOf(thrown: unknown): string {
  const message = typeof thrown === "object" ? (thrown as { message?: unknown } | null)?.message : thrown;
  const isText = typeof message === "string" || typeof message === "number";
  return (isText && String(message)) || "The handler failed without a message.";
}

/** Gives back a handler's result, or throws `InvalidResult`. */
export function checked(run: HandlerRun, result: unknown): unknown {
  const issues = run.hook.result.issuesIn(result);
  if (issues) throw invalidResult(run, issues);
  return result;
}

/** The `InvalidResult` of a result that is wrong as a whole. */
export function refusal(run: HandlerRun, message: string): Error {
  return invalidResult(run, [{ path: "", message }]);
}
