import type { WaitUntil } from "./wait-until.js";

/** The platform's own `waitUntil`. This is `#wait-until` under the condition `workerd`, which wrangler sets. */
export async function platformWaitUntil(): Promise<WaitUntil | undefined> {
  try {
    // @ts-expect-error: only Cloudflare Workers have this module.
    return ((await import("cloudflare:workers")) as { waitUntil?: WaitUntil }).waitUntil;
  } catch {
    return undefined;
  }
}
