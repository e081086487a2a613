// Every registered symbol of the package. They are registered because a plugin or an add-on may bring its own copy of
// it, so their texts never change.

/** On a `HookError`, so that `instanceof` knows one from any copy. */
export const errorKey = Symbol.for("hookspec.HookError");

/** On a host: what it gives add-ons. */
export const hostKey = Symbol.for("hookspec.host");

/** On a plugin: its `CatalogRecord`. An older runtime does not take a symbol for a stray key. */
export const catalogRecordKey = Symbol.for("hookspec.catalog");

/** On a plugin: what to call if the host refuses it before its `setup` is done, when no `teardown` follows. */
export const onRefusal = Symbol.for("hookspec.onRefusal");

/** On a plugin: its `Restrictions`. */
export const restrictionsKey = Symbol.for("hookspec.restrictions");

/** On a plugin: its `OwnHealth`. */
export const ownHealth = Symbol.for("hookspec.ownHealth");

/** On a handler: its own retry policy. */
export const defaultRetryKey = Symbol.for("hookspec.defaultRetry");

/** On an error that a handler throws: its `RetryAdvice`. */
export const retryAdviceKey = Symbol.for("hookspec.retryAdvice");

/** Among the options of `ctx.http.fetch`: what sends each request, in place of `fetch`. */
export const fetchKey = Symbol.for("hookspec.fetch");

/** Among the options of a collection's `query` and `count`: the read's `Pause`. */
export const pauseKey = Symbol.for("hookspec.pause");

/** On a store: its `Indexes`. */
export const indexesKey = Symbol.for("hookspec.indexes");

/** On a store: how it joins an application's transaction. */
export const joinKey = Symbol.for("hookspec.joinTransaction");
