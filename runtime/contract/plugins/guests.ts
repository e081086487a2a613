import { onRefusal, restrictionsKey } from "../symbols.js";

/** Marks a plugin that is not trusted. No handler of it may take longer than its hook's timeout. */
export interface Restrictions {
  /** How many tasks, and how many health checks, it may declare in a tenant. */
  readonly declaredJobs: number;
  /** Tests a setting against its `pattern`, in bounded time. */
  readonly matches: (pattern: string, text: string) => boolean;
}

/** What a plugin that runs outside the host tells the host, beyond what any plugin declares. */
export interface GuestParts {
  readonly [onRefusal]?: () => Promise<void>;
  readonly [restrictionsKey]?: Restrictions;
}

export type Send = (url: URL, init: RequestInit) => Promise<Response>;
