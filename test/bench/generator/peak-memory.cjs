// Preloaded into each measured process, which then reports its peak memory, threads included, in kilobytes.
if (require("node:worker_threads").isMainThread) {
  process.on("exit", () => require("node:fs").writeSync(3, String(process.resourceUsage().maxRSS)));
  process.on("SIGTERM", () => process.exit());
}
