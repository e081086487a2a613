import type { CatalogCache } from "../catalog/load.js";
import { SecondThread } from "./render/second-thread.js";

/** What one run hands on to the next in the same process. Runs that share one must not overlap. */
export interface Session {
  readonly thread: SecondThread;
  /** The parsed files of the catalog that was read last. */
  catalog?: CatalogCache;
}

/** Does some runs in one session, and then lets the process end. */
export async function inSession<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
  const thread = new SecondThread();
  try {
    return await work({ thread });
  } finally {
    thread.stop();
  }
}
