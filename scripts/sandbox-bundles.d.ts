/** What sandbox-bundles.js writes. */
declare module "#sandbox-bundles" {
  /** What runs inside the engine: `runtime`, and a script for each group of web APIs. */
  export const scripts: Readonly<Record<string, string>>;
  /** What a worker thread runs. */
  export const workerScript: string;
}
