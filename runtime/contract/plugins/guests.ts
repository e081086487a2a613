// What a plugin that runs outside the host tells the host, beyond what any plugin declares. A plugin may bring its own
// copy of this package, so the keys are registered symbols.

/** On a plugin: what to call if the host refuses it before its `setup` is done, when no `teardown` follows. */
export const onRefusal = Symbol.for("hookspec.onRefusal");

/** On a plugin: its `Restrictions`. */
export const restrictionsKey = Symbol.for("hookspec.restrictions");

/** Marks a plugin that is not trusted. No handler of it may take longer than its hook's timeout. */
export interface Restrictions {
  /** How many tasks, and how many health checks, it may declare in a tenant. */
  readonly declaredJobs: number;
  /** Tests a setting against its `pattern`, in bounded time. */
  readonly matches: (pattern: string, text: string) => boolean;
}

/** The keys above, as a plugin has them. */
export interface GuestParts {
  readonly [onRefusal]?: () => Promise<void>;
  readonly [restrictionsKey]?: Restrictions;
}

/** Among the options of `ctx.http.fetch`: what sends each request, in place of `fetch`. */
export const fetchKey = Symbol.for("hookspec.fetch");

export type Send = (url: URL, init: RequestInit) => Promise<Response>;
