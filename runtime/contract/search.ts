import type { Logger } from "./log.js";

/** What search reads of a hook. */
export interface Searchable {
  readonly name: string;
  readonly description: string;
  readonly useCases?: readonly string[] | undefined;
}

/** One search of a catalog. */
export interface SearchRequest {
  readonly query: string;
  /** Every hook of the catalog. It is the same list each time, so an index can be kept for it. */
  readonly hooks: readonly Searchable[];
  /** Those that the caller may use. The host drops any other from the result. */
  readonly allowed: ReadonlySet<Searchable>;
  readonly logger: Logger;
}

/** Gives the hooks that match a query, best first. */
export type HookSearch = (request: SearchRequest) => Promise<readonly Searchable[]>;
