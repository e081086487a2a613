import type { DefaultRetry, RetryAdvice } from "../../contract/catalog/retry.js";

const hour = 3_600_000;

/** About three days in all, as Standard Webhooks recommends. */
export const webhookRetry: DefaultRetry = { attempts: 23, delay: 1000, maxDelay: 10 * hour, jitter: 0.2 };

/** So that one wrong header cannot put a delivery off for good. */
const longestRetryAfter = 24 * hour;

/** What a failed answer says about the next attempt. */
export function adviceIn({ status, headers }: Response): RetryAdvice | undefined {
  if (status === 410) return { retry: false };
  const header = headers.get("retry-after") ?? "";
  const after = /^\d+$/.test(header) ? 1000 * Number(header) : Date.parse(header) - Date.now();
  return after > 0 ? { retry: true, after: Math.min(after, longestRetryAfter) } : undefined;
}
