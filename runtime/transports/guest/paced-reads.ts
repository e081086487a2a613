import { KeyedMutex } from "../../contract/keyed-mutex.js";
import { type Pause } from "../../contract/storage/indexes.js";
import { pauseKey } from "../../contract/symbols.js";
import type { BaseContext } from "../../host/api/plugin-types.js";

/** How many slices of one plugin's reads a tenant has under way at once. A Postgres store has five connections. */
const lanes = 2;
/** A slice that takes longer, say behind a row lock, no longer holds up the next. */
const turnMs = 20;

const turns = new KeyedMutex();
let asked = 0;
/** A browser has no `setImmediate`. */
const inNextLoop: (work: () => void) => unknown = globalThis.setImmediate ?? setTimeout;

/**
 * Makes a guest's read of many rows in slices, with a pass of the event loop before each. However many reads a plugin
 * asks for in a tenant, other work then waits for a slice or two. The read ends when `signal` aborts.
 */
export async function paced<Result>(
  { tenant, plugin }: BaseContext,
  signal: AbortSignal | undefined,
  read: (pause: Pause) => Promise<Result>,
): Promise<Result> {
  let endTurn = (): void => {};
  async function pause(): Promise<void> {
    endTurn();
    await new Promise<void>((begin) => {
      const turn = (end: () => void): void => {
        const timer = setTimeout(end, turnMs);
        endTurn = () => (clearTimeout(timer), end());
        inNextLoop(begin);
      };
      void turns.run(`${tenant.id}\0${plugin.id}\0${asked++ % lanes}`, () => new Promise<void>(turn));
    });
    signal?.throwIfAborted();
  }
  try {
    await pause();
    return await read(pause);
  } finally {
    endTurn();
  }
}

/** The options of a `query` or a `count` that is to be read in slices. */
export const withPause = <Options extends object>(options: Options, pause: Pause): Options => ({
  ...options,
  [pauseKey]: pause,
});

/** `ctx.kv.list`, in slices. */
export async function listInSlices(
  { kv }: BaseContext,
  prefix: string | undefined,
  pause: Pause,
): Promise<unknown[]> {
  const entries: unknown[] = [];
  for (let cursor: string | undefined; ; await pause()) {
    const page = await kv.page({ prefix, limit: 500, cursor });
    entries.push(...page.items);
    ({ cursor } = page);
    if (cursor === undefined) return entries;
  }
}
