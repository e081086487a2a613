import { setFlagsFromString } from "node:v8";

/**
 * Holds back the engine's optimiser, which by default takes a third of a run's processor time (the generator
 * benchmarks). The flags hold for the whole process, so only the command line sets them.
 */
export function tuneEngine(isWatching: boolean): void {
  // One run is too short to repay inlining.
  if (!isWatching) setFlagsFromString("--no-turbo-inlining");
  // Only what is very hot gets optimised. The flag is that of Node 20's engine.
  if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=1000000");
}
