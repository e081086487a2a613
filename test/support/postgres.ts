import { afterAll, describe, it } from "vitest";
import { bin, missing, startCluster } from "./postgres-cluster.js";

/** A suite that needs PostgreSQL. Without it the suite is skipped and says why, or fails if `CI` is set. */
export function describeWithPostgres(title: string, suite: () => void): void {
  // oxlint-disable vitest/valid-title, vitest/valid-describe-callback, vitest/expect-expect, vitest/no-disabled-tests, vitest/no-conditional-tests
  if (bin) {
    describe(title, suite);
  } else if (process.env.CI) {
    it(title, () => {
      throw new Error(`CI must run the Postgres tests, but ${missing}.`);
    });
  } else {
    process.stderr.write(`Skipping "${title}": ${missing}.\n`);
    describe.skip(title, suite);
  }
}

let shared: ReturnType<typeof startCluster> | undefined;
afterAll(async () => (await shared)?.remove());

/** The test file's own throwaway cluster, on a free loopback port. It starts on first use. */
export const cluster = () => (shared ??= startCluster());
