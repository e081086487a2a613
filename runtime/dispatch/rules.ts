import type { Issue } from "../contract/hook-error.js";
import type { Kind } from "../contract/kinds.js";
import type { GateOutcome } from "../contract/shapes.js";
import { issuesIn } from "../validation/checks.js";
import { invalidResult } from "./failures.js";
import type { Hook, Registration } from "./hook.js";

type Fields = Record<string, unknown>;

/** The state of a dispatch that a rule works on. */
export interface Progress {
  readonly hook: Hook;
  /** What the next handler gets. Only a filter changes it. */
  input: unknown;
  /** What the present handler got: `input`, or a copy of it. */
  given: unknown;
  /** What the handlers have come to so far. */
  outcome: unknown;
}

/** What sets one kind apart from the others. */
export interface Rule {
  /** Takes one handler's result, and says whether the dispatch stops. It changes nothing if it throws. */
  accept(progress: Progress, result: unknown, from: Registration): boolean;
  /** What the caller gets. */
  finish(progress: Progress): unknown;
}

const exclusive: Rule = {
  accept(progress, result, from) {
    if (progress.hook.result) progress.outcome = checked(progress.hook, result, from);
    return false;
  },
  finish: ({ outcome }) => outcome,
};

const action: Rule = { accept: () => false, finish: () => undefined };

const filter: Rule = {
  accept(progress, result, from) {
    const { hook } = progress;
    if (result === false && hook.cancellable) return cancel(progress, from);
    const value = checked(hook, result === undefined ? kept(progress, from) : result, from);
    progress.input =
      hook.value === undefined ? value : withField(progress.input as Fields, hook.value, value);
    return false;
  },
  finish({ hook, input, outcome }) {
    const value = valueIn(hook, input);
    return hook.cancellable ? (outcome ?? { cancelled: false, value }) : value;
  },
};

const gate: Rule = {
  accept(progress, result, from) {
    if (result === true || result === undefined) return false;
    const { allow, reason, details } = (result === false ? { allow: false } : Object(result)) as Fields;
    if (typeof allow !== "boolean" || (reason !== undefined && typeof reason !== "string")) {
      throw refusal(progress.hook, from, "must be true, false, nothing or { allow, reason?, details? }");
    }
    checked(progress.hook, { details }, from);
    if (allow) return false;
    const outcome: GateOutcome = { allow, blockedBy: from.owner.id };
    if (reason !== undefined) outcome.reason = reason;
    if (details !== undefined) outcome.details = details;
    progress.outcome = outcome;
    return true;
  },
  finish: ({ outcome }) => outcome ?? { allow: true },
};

const first: Rule = {
  accept(progress, result, from) {
    if (result === undefined || result === null) return false;
    progress.outcome = checked(progress.hook, result, from);
    return true;
  },
  finish: ({ outcome }) => outcome,
};

const collect: Rule = {
  accept(progress, result, from) {
    if (result === undefined || result === null) return false;
    const { hook } = progress;
    if (!Array.isArray(result)) throw refusal(hook, from, "must be a list, or nothing");
    for (const [index, item] of result.entries()) {
      const issues = issuesIn(item ?? null, hook.result);
      if (issues) throw invalidResult(from, hook, issues.map(inItem(index)));
    }
    progress.outcome = ((progress.outcome ?? []) as unknown[]).concat(result);
    return false;
  },
  finish({ hook, outcome }) {
    const items = (outcome ?? []) as (Fields | null)[];
    const field = hook.definition.dedupeBy;
    if (field === undefined) return items;
    const keys = items.map(
      (item) => item && Object.hasOwn(item, field) && item[field] != null && JSON.stringify(item[field]),
    );
    const last = new Map(keys.map((key, index) => [key, index]));
    return items.filter((_, index) => !keys[index] || last.get(keys[index]) === index);
  },
};

export const rules: Readonly<Record<Kind, Rule>> = {
  call: exclusive,
  action,
  filter,
  gate,
  first,
  collect,
  provider: exclusive,
  task: exclusive,
};

function cancel(progress: Progress, { owner }: Registration): true {
  progress.outcome = { cancelled: true, by: owner.id };
  return true;
}

/** The value that a filter's handler was given. It may have changed it in place, so it is checked like a result. */
function kept({ hook, given }: Progress, from: Registration): unknown {
  if (hook.definition.onVoid === "error")
    throw refusal(hook, from, "must be the value, but nothing was returned");
  return valueIn(hook, given);
}

function withField(input: Fields, field: string, value: unknown): Fields {
  if (input[field] === value) return input;
  const next = { ...input };
  next[field] = value;
  return next;
}

function valueIn(hook: Hook, input: unknown): unknown {
  return hook.value === undefined ? input : (input as Fields)[hook.value];
}

function checked(hook: Hook, result: unknown, from: Registration): unknown {
  const issues = issuesIn(result, hook.result);
  if (issues) throw invalidResult(from, hook, issues);
  return result;
}

function refusal(hook: Hook, from: Registration, message: string): Error {
  return invalidResult(from, hook, [{ path: "", message }]);
}

function inItem(index: number): (issue: Issue) => Issue {
  return ({ path, message }) => ({ path: `/${index}${path}`, message });
}
