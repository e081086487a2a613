import type { HookSettings } from "../../../runtime/contract/definition.js";
import { type Kind, kinds, type Requirement } from "../../../runtime/contract/kinds.js";
import { type Finding, finding, listed } from "./change.js";

/** What changed in how a hook, or the open hooks of one kind, behave. */
export function settingFindings(before: HookSettings, after: HookSettings, kind: Kind): Finding[] {
  const found = [
    ...permissionFindings("invoke", before.permissions.invoke, after.permissions.invoke),
    ...permissionFindings("handle", before.permissions.handle, after.permissions.handle),
  ];
  const changed = (tell: (settings: HookSettings) => string): string | undefined =>
    tell(before) === tell(after) ? undefined : `went from ${tell(before)} to ${tell(after)}.`;
  const gained = (flag: "trusted" | "detached" | "durable" | "cancellable"): boolean | undefined =>
    !before[flag] === !after[flag] ? undefined : after[flag] === true;

  const priority = changed((each) => String(each.priority));
  if (priority) {
    const moved = finding("priority-changed", `The default priority ${priority}`);
    found.push(kinds[kind].exclusive ? { ...moved, affects: [] } : moved);
  }
  const timeout = changed((each) => (each.timeout === 0 ? "none" : `${each.timeout} ms`));
  const shorter = (after.timeout || Infinity) < (before.timeout || Infinity);
  if (timeout)
    found.push(finding(shorter ? "timeout-shortened" : "timeout-lengthened", `The timeout ${timeout}`));
  const policy = changed((each) => each.errorPolicy);
  if (policy) found.push(finding("error-policy-changed", `The error policy ${policy}`));
  const value = changed((each) => (each.value === undefined ? "the whole input" : `the field ${each.value}`));
  if (value) found.push(finding("value-changed", `The filtered value ${value}`));
  const dedupe = changed((each) => (each.dedupeBy === undefined ? "nothing" : `the field ${each.dedupeBy}`));
  if (dedupe) found.push(finding("dedupe-changed", `What items are deduplicated by ${dedupe}`));
  const target = changed((each) => `[${each.target?.toSorted().join(", ") ?? ""}]`);
  if (target) found.push(finding("target-changed", `The target ${target}`));

  if ((before.onVoid ?? "keep") !== (after.onVoid ?? "keep")) {
    found.push(
      after.onVoid === "error"
        ? finding("void-refused", "A handler that returns nothing now fails.")
        : finding("void-allowed", "A handler that returns nothing now keeps the value."),
    );
  }
  for (const flag of ["detached", "durable"] as const) {
    if (gained(flag) !== undefined)
      found.push(finding("delivery-changed", `It is ${gained(flag) ? "now" : "no longer"} ${flag}.`));
  }
  if (gained("trusted"))
    found.push(finding("handle-restricted", "Only in-process plugins may now handle it."));
  if (gained("trusted") === false) found.push(finding("handle-relaxed", "Remote plugins may now handle it."));
  if (gained("cancellable"))
    found.push(
      finding("cancellable-added", "It is now cancellable, so its caller gets { cancelled, value }."),
    );
  if (gained("cancellable") === false)
    found.push(
      finding("cancellable-removed", "It is no longer cancellable, so its caller gets the bare value."),
    );
  return found;
}

function permissionFindings(side: "invoke" | "handle", before: Requirement, after: Requirement): Finding[] {
  const doing = side === "invoke" ? "Invoking" : "Handling";
  if (before === "host") {
    return after === "host"
      ? []
      : [finding(`${side}-relaxed`, `${doing} it is no longer reserved to the host.`)];
  }
  if (after === "host") return [finding(`${side}-restricted`, `${doing} it is now reserved to the host.`)];
  const more = after.filter((each) => !before.includes(each));
  const fewer = before.filter((each) => !after.includes(each));
  return [
    ...(more.length > 0
      ? [finding(`${side}-restricted`, `${doing} it now needs ${listed(more, "and")}.`)]
      : []),
    ...(fewer.length > 0
      ? [finding(`${side}-relaxed`, `${doing} it no longer needs ${listed(fewer, "or")}.`)]
      : []),
  ];
}
