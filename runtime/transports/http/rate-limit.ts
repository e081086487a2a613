import { checkedLimit } from "../wire/limits.js";
import { Refusal } from "./refusal.js";

/** Each caller may send `requests` at once, and regains that many per `windowMs`. It counts per process. */
export interface RateLimit {
  readonly requests: number;
  readonly windowMs: number;
}

/** A token bucket per caller id. The function takes one token, or throws the 429. */
export function rateLimiter(limit: RateLimit): (callerId: string) => void {
  const requests = checkedLimit("rateLimit.requests", limit.requests);
  const windowMs = checkedLimit("rateLimit.windowMs", limit.windowMs);
  if (!Number.isInteger(requests))
    throw new TypeError("The option rateLimit.requests must be a whole number.");
  const buckets = new Map<string, { tokens: number; at: number }>();
  let sweptAt = performance.now();

  return (callerId) => {
    const now = performance.now();
    if (now - sweptAt >= windowMs) {
      // A bucket that has had a window to refill is the same as none.
      for (const [id, { at }] of buckets) if (now - at >= windowMs) buckets.delete(id);
      sweptAt = now;
    }
    const last = buckets.get(callerId);
    const tokens = last
      ? Math.min(requests, last.tokens + ((now - last.at) * requests) / windowMs)
      : requests;
    if (tokens < 1) {
      const seconds = Math.ceil(((1 - tokens) * windowMs) / requests / 1000);
      const message = `The rate limit is ${requests} requests in ${windowMs} ms. Try again in ${seconds} s.`;
      throw new Refusal(429, "LimitExceeded", message, { "retry-after": String(seconds) });
    }
    buckets.set(callerId, { tokens: tokens - 1, at: now });
  };
}
