import type { HookError } from "../contract/hook-error.js";
import type { Role } from "../contract/catalog/roles.js";
import type { Hook, Registration } from "../dispatch/hook.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { ExtensionHost } from "../host/extension.js";

/** Told of each handler's run. Times are those of `performance.now`. */
export interface RunReader {
  add(
    invocation: Invocation,
    from: Registration,
    start: number,
    end: number,
    ending: HookError | boolean,
    /** What the dispatch has come to so far. */
    outcome: unknown,
  ): void;
}

/** The host fires these by itself, so often that their successes would crowd out everything else. */
const routine: readonly (Role | undefined)[] = ["listTasks", "listHealthChecks", "runHealthCheck"];

export const isRoutine = ({ definition }: Hook): boolean =>
  definition.role !== undefined && routine.includes(definition.role);

const readers = new WeakMap<ExtensionHost, RunReader[]>();

/** The readers of a host's one recorder, which times each run once for all of them. The first call starts it. */
export function readersOf(host: ExtensionHost): RunReader[] {
  const known = readers.get(host);
  if (known) return known;
  const list: RunReader[] = [];
  readers.set(host, list);
  // On Node the global is a getter.
  const clock = performance;
  host.extend({
    observe(invocation, from, start: number | undefined, ending, outcome) {
      const end = clock.now();
      // A handler that began before anything observed has no starting time.
      if (start !== undefined)
        for (const reader of list) reader.add(invocation, from, start, end, ending, outcome);
      return end;
    },
  });
  return list;
}
