import type { Sample } from "../suite.js";
import { nextTurn } from "../turns.js";

export interface Item {
  id: string;
  total: number;
  isNew: boolean;
}

/** Ten distinct functions, so that no call site sees only one. Each adds to `total`: 55 in all. */
export const syncHandlers: ((item: Item) => Item)[] = [
  (item) => ((item.total += 1), item),
  (item) => ((item.total += 2), item),
  (item) => ((item.total += 3), item),
  (item) => ((item.total += 4), item),
  (item) => ((item.total += 5), item),
  (item) => ((item.total += 6), item),
  (item) => ((item.total += 7), item),
  (item) => ((item.total += 8), item),
  (item) => ((item.total += 9), item),
  (item) => ((item.total += 10), item),
];

export const asyncHandlers: ((item: Item) => Promise<Item>)[] = [
  async (item) => ((item.total += 1), item),
  async (item) => ((item.total += 2), item),
  async (item) => ((item.total += 3), item),
  async (item) => ((item.total += 4), item),
  async (item) => ((item.total += 5), item),
  async (item) => ((item.total += 6), item),
  async (item) => ((item.total += 7), item),
  async (item) => ((item.total += 8), item),
  async (item) => ((item.total += 9), item),
  async (item) => ((item.total += 10), item),
];

export const callHandler = ({ id, total }: Item): Item => ({ id, total: total + 55, isNew: false });

export type Dispatch = (item: Item, index: number) => unknown;

/** Awaits dispatches one after another, and throws unless every one did its work. */
export async function repeat(dispatch: Dispatch, count: number): Promise<void> {
  let sum = 0;
  for (let index = 0; index < count; index++) {
    const item = { id: "item", total: 0, isNew: true };
    sum += (((await dispatch(item, index)) ?? item) as Item).total;
  }
  if (sum !== count * 55) throw new Error("Not every handler ran.");
}

/** Nanoseconds per dispatch in the fastest batch of 60 short turns, which is the one least disturbed. */
export async function timed(dispatch: Dispatch): Promise<Sample> {
  const batch = 10_000;
  let best = Infinity;
  for (let turn = 0; turn < 60; turn++) {
    await nextTurn();
    const end = performance.now() + 40;
    while (performance.now() < end) {
      const start = performance.now();
      await repeat(dispatch, batch);
      best = Math.min(best, performance.now() - start);
    }
  }
  return { value: (best * 1e6) / batch };
}
