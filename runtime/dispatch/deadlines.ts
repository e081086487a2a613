// One timer serves every deadline: a timer per handler would cost the async benchmarks ten times over. The clock
// is read only on a tick, so a deadline fires up to two ticks late, and never early.
const tickMs = 20;

/** Something that is waiting for a handler. */
export interface Waiter {
  /** Milliseconds that the present wait may take; 0 for no limit. */
  readonly timeout: number;
  /** The first tick that saw the present wait. Set it to -1 when a new wait begins. */
  since: number;
  previous: Waiter | undefined;
  next: Waiter | undefined;
  expire(): void;
}

let first: Waiter | undefined;
let timer: ReturnType<typeof setInterval> | undefined;
let starting = false;

export function watchDeadline(waiter: Waiter): void {
  waiter.next = first;
  if (first) first.previous = waiter;
  first = waiter;
  if (timer === undefined && !starting) {
    starting = true;
    void Promise.resolve().then(startSoon);
  }
}

export function unwatchDeadline(waiter: Waiter): void {
  const { previous, next } = waiter;
  if (next) next.previous = previous;
  if (previous) previous.next = next;
  else first = next;
  waiter.previous = waiter.next = undefined;
  if (first === undefined && timer !== undefined) {
    clearInterval(timer);
    timer = undefined;
  }
}

/** No timer can fire until the microtasks have drained, so a dispatch that ends before then needs none. */
function startSoon(): void {
  const { process } = globalThis as { process?: { nextTick?: (callback: () => void) => void } };
  if (process?.nextTick) process.nextTick(start);
  else start();
}

function start(): void {
  starting = false;
  if (first === undefined) return;
  timer = setInterval(tick, tickMs);
  tick();
}

function tick(): void {
  const now = performance.now();
  const isOverdue = ({ timeout, since }: Waiter): boolean =>
    timeout > 0 && since >= 0 && now - since >= timeout;
  const overdue: Waiter[] = [];
  for (let waiter = first; waiter; waiter = waiter.next) {
    if (waiter.since < 0) waiter.since = now;
    else if (isOverdue(waiter)) overdue.push(waiter);
  }
  // Oldest first: an outer dispatch reports its own timeout, and cancels the ones nested in it.
  for (const waiter of overdue.reverse()) if (isOverdue(waiter)) waiter.expire();
}
