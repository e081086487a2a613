/** Whether this runs on Cloudflare Workers, where a timer ends with the request that set it. */
export function isOnWorkers(): boolean {
  return (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent === "Cloudflare-Workers";
}
