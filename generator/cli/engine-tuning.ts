import { setFlagsFromString } from "node:v8";

/**
 * Holds back the engine's optimiser, which takes a core from the rendering threads (the generator benchmarks). The
 * flags hold for the whole process, so only the command line sets them.
 */
export function tuneEngine(isWatching: boolean): void {
  // One run is too short to repay inlining.
  if (!isWatching) setFlagsFromString("--no-turbo-inlining");
  // An edit runs much code briefly, so only the hottest is worth optimising. The flag is that of Node 20's engine.
  else if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=1000000");
}
