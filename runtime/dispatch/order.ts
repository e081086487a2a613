import { HookError } from "../contract/hook-error.js";
import type { Registration } from "./hook.js";

/**
 * Of the handlers whose dependencies have run, the lowest priority goes next, and ties go by registration.
 * Throws `InvalidPlugin` on a cycle.
 */
export function ordered(hook: string, registrations: readonly Registration[]): Registration[] {
  const waiting = registrations.toSorted((a, b) => a.priority - b.priority || a.sequence - b.sequence);
  if (waiting.every(({ dependencies }) => dependencies.length === 0)) return waiting;

  const blockerOf = ({ dependencies }: Registration): Registration | undefined =>
    dependencies.length === 0 ? undefined : waiting.find(({ owner }) => dependencies.includes(owner.id));
  const order: Registration[] = [];
  while (waiting.length > 0) {
    const next = waiting.findIndex((registration) => !blockerOf(registration));
    if (next < 0) throw cycleError(hook, waiting[0] as Registration, blockerOf);
    order.push(...waiting.splice(next, 1));
  }
  return order;
}

function cycleError(
  hook: string,
  start: Registration,
  blockerOf: (registration: Registration) => Registration | undefined,
): HookError {
  const trail: Registration[] = [];
  let at = start;
  for (; !trail.includes(at); at = blockerOf(at) as Registration) trail.push(at);
  const cycle = [...trail.slice(trail.indexOf(at)), at];
  const newest = cycle.reduce((a, b) => (b.sequence > a.sequence ? b : a));
  const ids = cycle.map(({ owner }) => owner.id).join(" → ");
  return new HookError(
    "InvalidPlugin",
    `The handlers of ${hook} depend on each other in a cycle: ${ids}. Drop one of these dependencies.`,
    { hook, plugin: newest.owner.id },
  );
}
