import { setImmediate as nextLoop } from "node:timers/promises";
import type { Address, Change, Queue } from "../../contract/storage/queue.js";

const maxBatch = 100;
/** A batch that takes longer than this, say behind a row lock, no longer holds up the next. */
const maxWaitMs = 20;

/**
 * Serves with one call of `serve` all that is asked for in one pass of the event loop, or while an earlier batch is
 * under way. `serve` gives a result for each item, in order.
 */
export function batched<Item, Result>(
  serve: (items: readonly Item[]) => Promise<(Result | Promise<Result>)[]>,
): (item: Item) => Promise<Result> {
  let open: { readonly items: Item[]; readonly results: ReturnType<typeof serve> } | undefined;
  let previous: Promise<unknown> = Promise.resolve();

  function openBatch(): NonNullable<typeof open> {
    const items: Item[] = [];
    const results = endOrTimeout(previous)
      .then(() => nextLoop())
      .then(() => {
        if (open?.items === items) open = undefined;
        return serve(items);
      });
    previous = results;
    return { items, results };
  }

  return async (item) => {
    if (!open || open.items.length === maxBatch) open = openBatch();
    const { items, results } = open;
    const index = items.push(item) - 1;
    return (await results)[index] as Result | Promise<Result>;
  };
}

function endOrTimeout(work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, maxWaitMs);
    const end = (): void => resolve(clearTimeout(timer));
    work.then(end, end);
  });
}

export const keyOf = ({ tenant, shelf, id }: Address): string => `${tenant}\0${shelf}\0${id}`;

/**
 * Group commit: commits that are asked for together are made as one, which costs one round trip and one sync to disk.
 * If one of them is out of date, each is then made by itself.
 */
export function groupCommit(commit: Queue["commit"]): Queue["commit"] {
  return batched<readonly Change[], boolean>(async (group) => {
    const all = group.flat();
    const isDisjoint = new Set(all.map(({ before, after }) => keyOf(after ?? before))).size === all.length;
    if (group.length > 1 && all.length > 0 && isDisjoint && (await commit(all))) return group.map(() => true);
    const results = group.map((changes) => (changes.length === 0 ? Promise.resolve(true) : commit(changes)));
    await Promise.allSettled(results);
    return results;
  });
}
