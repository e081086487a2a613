import { HookError } from "../contract/hook-error.js";
import type { Queue } from "../contract/storage/queue.js";
import type { Store } from "../contract/storage/store.js";
import { memoryQueueOf } from "../tasks/memory-queue.js";

type Having<Whole, Key extends keyof Whole> = Whole & Required<Pick<Whole, Key>>;

export type ScannableQueue = Having<Queue, "scan">;

function lacking(user: string, method: string): HookError {
  return new HookError(
    "NotImplemented",
    `${user} needs a store with the method ${method}, and this one lacks it.`,
  );
}

/** A store, if it has the optional methods that the function `user` needs. */
export function storeWith<Key extends "listTenants" | "scanTenant" | "deleteTenant">(
  store: Store,
  user: string,
  ...methods: Key[]
): Having<Store, Key> {
  for (const method of methods) if (!store[method]) throw lacking(user, method);
  return store as Having<Store, Key>;
}

/** Where a store's background work is. */
export function queueOf(store: Store, user: string): ScannableQueue {
  const queue = store.queue ?? memoryQueueOf(store);
  if (!queue.scan) throw lacking(user, "queue.scan");
  return queue as ScannableQueue;
}

/** Items in lists of up to `size`. */
export async function* inBatches<Item>(items: AsyncIterable<Item>, size = 50): AsyncIterable<Item[]> {
  let batch: Item[] = [];
  for await (const item of items) {
    if (batch.push(item) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}
