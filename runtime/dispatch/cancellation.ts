import { aborted } from "./failures.js";
import type { Invocation } from "./invocation.js";

type Cancellation = Pick<Invocation, "hook" | "signals">;

/** Something that a signal can cancel. */
export interface Cancellable {
  cancel(reason: unknown): void;
}

// One listener per signal, however many dispatches share it: Node warns of a leak at the eleventh.
const watchers = new WeakMap<AbortSignal, Set<Cancellable>>();

function onAbort(this: AbortSignal): void {
  for (const watcher of watchers.get(this) ?? []) watcher.cancel(this.reason);
}

export function watchSignal(signal: AbortSignal, watcher: Cancellable): void {
  let set = watchers.get(signal);
  if (!set) {
    watchers.set(signal, (set = new Set()));
    signal.addEventListener("abort", onAbort);
  }
  set.add(watcher);
}

export function unwatchSignal(signal: AbortSignal, watcher: Cancellable): void {
  const set = watchers.get(signal);
  if (set?.delete(watcher) && set.size === 0) {
    watchers.delete(signal);
    signal.removeEventListener("abort", onAbort);
  }
}

/** The first of an invocation's signals that has aborted. */
export function abortedSignal({ signals }: Cancellation): AbortSignal | undefined {
  return signals?.find((signal) => signal.aborted);
}

export function throwIfAborted(invocation: Cancellation): void {
  const signal = abortedSignal(invocation);
  if (signal) throw aborted(invocation.hook, signal.reason);
}

/** Follows a promise, unless the invocation is cancelled first. The work behind the promise goes on. */
export function unlessAborted<Result>(invocation: Cancellation, work: Promise<Result>): Promise<Result> {
  const { signals, hook } = invocation;
  if (signals === undefined) return work;
  let watcher: Cancellable;
  return new Promise<Result>((resolve, reject) => {
    watcher = { cancel: (reason) => reject(aborted(hook, reason)) };
    for (const signal of signals) watchSignal(signal, watcher);
    work.then(resolve, reject);
    throwIfAborted(invocation);
  }).finally(() => signals.forEach((signal) => unwatchSignal(signal, watcher)));
}
