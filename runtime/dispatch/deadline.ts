import type { Invocation } from "./invocation.js";

const longestTimer = 2 ** 31 - 1;
/** Per level of nesting. Under equal timeouts, the outer dispatch reports its own and cancels those nested in it. */
const nestingMs = 5;
const shortestRecheck = 10;

/** Calls `expire` once a handler has had its time, and never earlier. Returns a function that calls it off. */
export function setDeadline(invocation: Invocation, timeout: number, expire: () => void): () => void {
  const { lifecycle } = invocation;
  const clock = (): number => performance.now() - (lifecycle?.waited ?? 0);
  const allowed = timeout + nestingMs * invocation.depth;
  const due = clock() + allowed;
  let timer = setTimeout(check, Math.min(allowed, longestTimer));

  function check(): void {
    const left = due - clock();
    if (left <= 0) expire();
    else timer = setTimeout(check, Math.min(Math.max(left, lifecycle ? shortestRecheck : 1), longestTimer));
  }
  return () => clearTimeout(timer);
}
