import type { HookSettings } from "../../../runtime/contract/catalog/definition.js";
import type { Permissions, Requirement } from "../../../runtime/contract/catalog/kinds.js";
import { retryInWords, type SettingKey } from "../../model/hook-keys.js";
import { listed, type Rule } from "./rule.js";

/** The kinds of change to a hook's settings. */
export const settingRules = {
  "invoke-restricted": {
    breaks: "callers",
    about: "Invoking needs another capability, or is now reserved to the host.",
  },
  "invoke-relaxed": { breaks: "nobody", about: "Invoking needs fewer permissions." },
  "handle-restricted": {
    breaks: "handlers",
    about: "Handling needs another capability, or is now reserved to the host or `trusted`.",
  },
  "handle-relaxed": { breaks: "nobody", about: "Handling needs fewer permissions." },
  "priority-changed": {
    breaks: "handlers",
    about: "Handlers without a priority move in the order. Safe where only one runs.",
  },
  "timeout-shortened": { breaks: "handlers", about: "Handlers have less time." },
  "timeout-lengthened": { breaks: "nobody", about: "Handlers have more time." },
  "error-policy-changed": {
    breaks: "both",
    about: "A handler's failure has another effect on the dispatch.",
  },
  "delivery-changed": { breaks: "both", about: "An action gained or lost `detached` or `durable`." },
  "parallel-added": {
    breaks: "handlers",
    about: "A handler may no longer count on those before it having ended.",
  },
  "parallel-removed": { breaks: "nobody", about: "The handlers run one after another again." },
  "retry-changed": {
    breaks: "nobody",
    about: "A durable action's failed deliveries are retried differently.",
  },
  "defaults-applied": { breaks: "nobody", about: "A hook gained `applyDefaults`." },
  "defaults-unapplied": {
    breaks: "handlers",
    about: "A hook lost `applyDefaults`, so fields may be absent.",
  },
  "value-changed": { breaks: "both", about: "A filter transforms another field." },
  "void-refused": { breaks: "handlers", about: "A filter's handler may no longer return nothing." },
  "void-allowed": { breaks: "nobody", about: "A filter's handler may now return nothing." },
  "cancellable-added": {
    breaks: "callers",
    about: "A filter's caller now gets `{ cancelled, … }` instead of the value.",
  },
  "cancellable-removed": { breaks: "both", about: "A filter can no longer be cancelled." },
  "dedupe-changed": { breaks: "both", about: "A collect removes duplicates differently." },
  "service-added": { breaks: "callers", about: "A call became a service, which only plugins can reach." },
  "service-removed": {
    breaks: "callers",
    about: "A call is no longer a service: it leaves `ctx`, and needs an entry in `calls`.",
  },
  "target-changed": { breaks: "both", about: "Other fields select a call's claimed handler." },
} as const satisfies Record<string, Rule>;

type SettingChange = readonly [rule: keyof typeof settingRules, message: string];
type Comparer = (before: HookSettings, after: HookSettings) => SettingChange[];

/** What a change to each key means, in the order in which they are told. */
const comparers: Readonly<Record<SettingKey, Comparer>> = {
  permissions: (before, after) =>
    (["invoke", "handle"] as const).flatMap((side) =>
      permissionChanges(side, before.permissions[side], after.permissions[side]),
    ),
  priority: valueChange("priority-changed", "The default priority", ({ priority }) => String(priority)),
  timeout(before, after) {
    const isShorter = (after.timeout || Infinity) < (before.timeout || Infinity);
    const rule = isShorter ? "timeout-shortened" : "timeout-lengthened";
    return valueChange(rule, "The timeout", ({ timeout }) => (timeout === 0 ? "none" : `${timeout} ms`))(
      before,
      after,
    );
  },
  errorPolicy: valueChange("error-policy-changed", "The error policy", ({ errorPolicy }) => errorPolicy),
  value: valueChange("value-changed", "The filtered value", ({ value }) =>
    value === undefined ? "the whole input" : `the field ${value}`,
  ),
  dedupeBy: valueChange("dedupe-changed", "What items are deduplicated by", ({ dedupeBy }) =>
    dedupeBy === undefined ? "nothing" : `the field ${dedupeBy}`,
  ),
  target: valueChange(
    "target-changed",
    "The target",
    ({ target = [] }) => `[${target.toSorted().join(", ")}]`,
  ),
  service: flagChange(
    ({ service }) => service,
    ["service-added", "It is now a service, so only plugins and the host can reach it."],
    ["service-removed", "It is no longer a service, so plugins do not have it on ctx."],
  ),
  onVoid: flagChange(
    ({ onVoid }) => onVoid === "error",
    ["void-refused", "A handler that returns nothing now fails."],
    ["void-allowed", "A handler that returns nothing now keeps the value."],
  ),
  detached: flagChange(
    ({ detached }) => detached,
    ["delivery-changed", "It is now detached."],
    ["delivery-changed", "It is no longer detached."],
  ),
  durable: flagChange(
    ({ durable }) => durable,
    ["delivery-changed", "It is now durable."],
    ["delivery-changed", "It is no longer durable."],
  ),
  parallel: flagChange(
    ({ parallel }) => parallel,
    ["parallel-added", "Its handlers now run at the same time."],
    ["parallel-removed", "Its handlers now run one after another."],
  ),
  retry: valueChange("retry-changed", "The retry policy", ({ retry }) =>
    retry ? `(${retryInWords(retry)})` : "the host's",
  ),
  trusted: flagChange(
    ({ trusted }) => trusted,
    ["handle-restricted", "Only in-process plugins may now handle it."],
    ["handle-relaxed", "Remote plugins may now handle it."],
  ),
  applyDefaults: flagChange(
    ({ applyDefaults }) => applyDefaults,
    ["defaults-applied", "The defaults of its input are now filled in."],
    ["defaults-unapplied", "The defaults of its input are no longer filled in."],
  ),
  cancellable: flagChange(
    ({ cancellable }) => cancellable,
    ["cancellable-added", "It is now cancellable, so its caller gets { cancelled, value }."],
    ["cancellable-removed", "It is no longer cancellable, so its caller gets the bare value."],
  ),
};

/** What changed between two sets of settings. */
export function settingChanges(before: HookSettings, after: HookSettings): SettingChange[] {
  return Object.values(comparers).flatMap((compare) => compare(before, after));
}

function valueChange(
  rule: SettingChange[0],
  subject: string,
  inWords: (settings: HookSettings) => string,
): Comparer {
  return (before, after) => {
    const [was, is] = [inWords(before), inWords(after)];
    return was === is ? [] : [[rule, `${subject} went from ${was} to ${is}.`]];
  };
}

function flagChange(
  isOn: (settings: HookSettings) => boolean | undefined,
  gained: SettingChange,
  lost: SettingChange,
): Comparer {
  return (before, after) => (!isOn(before) === !isOn(after) ? [] : [isOn(after) ? gained : lost]);
}

function permissionChanges(
  side: keyof Permissions,
  before: Requirement,
  after: Requirement,
): SettingChange[] {
  const doing = side === "invoke" ? "Invoking" : "Handling";
  if (before === "host")
    return after === "host" ? [] : [[`${side}-relaxed`, `${doing} it is no longer reserved to the host.`]];
  if (after === "host") return [[`${side}-restricted`, `${doing} it is now reserved to the host.`]];
  const more = after.filter((each) => !before.includes(each));
  const fewer = before.filter((each) => !after.includes(each));
  const changes: SettingChange[] = [];
  if (more.length > 0) changes.push([`${side}-restricted`, `${doing} it now needs ${listed(more, "and")}.`]);
  if (fewer.length > 0)
    changes.push([`${side}-relaxed`, `${doing} it no longer needs ${listed(fewer, "or")}.`]);
  return changes;
}
