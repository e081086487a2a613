import type { HookDefinition } from "../../contract/catalog/definition.js";
import { HookError } from "../../contract/hook-error.js";
import { kinds } from "../../contract/catalog/kinds.js";
import type { HandlerOptions, OpenKind, Target } from "../../contract/transport.js";
import type { Owner, Registration } from "../../dispatch/hook.js";
import { deliverableInput } from "../../validation/delivery.js";
import { isStrings } from "../../validation/fields.js";

type Check = readonly [expected: string, passes: (value: unknown) => boolean];

const checks: Readonly<Record<string, Check>> = {
  handler: ["a function", (value) => typeof value === "function"],
  id: ["a string of 1 to 200 characters", (value) => typeof value === "string" && /^.{1,200}$/s.test(value)],
  priority: ["a number", Number.isFinite],
  timeout: ["milliseconds, or 0 for none", (value) => Number.isFinite(value) && (value as number) >= 0],
  dependencies: ["a list of plugin ids", isStrings],
  errorPolicy: ['"abort" or "continue"', (value) => value === "abort" || value === "continue"],
  exclusive: ["true or false", (value) => typeof value === "boolean"],
  optional: ["true or false", (value) => typeof value === "boolean"],
  kind: ['"action" or "filter"', (value) => value === "action" || value === "filter"],
};

let count = 0;

/** Where and how a handler is added. */
export interface Placement {
  readonly options?: HandlerOptions | undefined;
  readonly kind?: OpenKind | undefined;
  /** Absent: every tenant. */
  readonly tenant?: string | undefined;
  readonly target?: Target | undefined;
  /** Its place among handlers of the same priority. Absent: last. */
  readonly sequence?: number | undefined;
}

/** Checks a handler as its author gave it, a function or `{ handler, … }`, and fills in the hook's defaults. */
export function registrationOf(
  owner: Owner,
  hook: HookDefinition,
  entry: unknown,
  { options, target, sequence = count++ }: Placement,
): Registration {
  const refusal = (fault: string): HookError =>
    new HookError("InvalidPlugin", `${owner.id}'s handler of ${hook.name}: ${fault}.`, {
      hook: hook.name,
      plugin: owner.id,
    });

  const given: HandlerOptions & { handler?: unknown } = {
    handler: undefined,
    ...(typeof entry === "object" ? entry : { handler: entry }),
    ...options,
  };
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(checks, key))
      throw refusal(`${key} is not an option; they are ${Object.keys(checks).join(", ")}`);
    const [expected, passes] = checks[key] as Check;
    if ((value !== undefined || key === "handler") && !passes(value))
      throw refusal(`${key} must be ${expected}`);
  }
  if (given.dependencies?.includes(owner.id)) throw refusal("it cannot depend on itself");
  const { exclusive } = kinds[hook.kind];
  if (given.exclusive && !exclusive)
    throw refusal(`it cannot be exclusive, since the kind ${hook.kind} runs many handlers`);

  let timeout = given.timeout ?? hook.timeout;
  // Neither an outside caller nor a sandboxed plugin may hold up the host for longer than the catalog allows.
  if ((owner.type === "caller" || owner.restrictions) && hook.timeout > 0)
    timeout = Math.min(timeout || Infinity, hook.timeout);
  // With no other handler to go on to, or a change to block, a failure must be heard.
  const mustAbort = exclusive || ["install", "activate", "upgrade"].includes(hook.role ?? "");
  const errorPolicy = mustAbort ? "abort" : (given.errorPolicy ?? hook.errorPolicy);
  const handler = given.handler as Registration["handler"];
  const isRemote = owner.type === "plugin" && !owner.trusted;
  return {
    owner,
    id: given.id,
    handler: isRemote ? (input, ctx) => handler(deliverableInput(hook, input), ctx) : handler,
    given: handler,
    priority: given.priority ?? hook.priority,
    timeout,
    errorPolicy,
    getsCopy: hook.kind === "filter" && errorPolicy === "continue",
    dependencies: [...(given.dependencies ?? [])],
    sequence,
    target,
    removed: false,
  };
}
