import { hostWith } from "../support/background.js";

/** A host whose plugin `jobs` lends its `ctx` to a test. */
export async function hostWithContext(options = {}, hooks = {}) {
  let work;
  const act = { timeout: 0, errorPolicy: "abort", handler: (_, ctx) => work(ctx) };
  const { host, logs } = await hostWith({ ...hooks, "plugin.act": act }, options);

  /** Runs a function as a handler, and gives its result. */
  async function inside(handler, invocation = {}) {
    let result;
    work = async (ctx) => void (result = await handler(ctx));
    await host.invoke("plugin.act", undefined, invocation);
    return result;
  }
  return { host, logs, inside };
}

/** The `ctx` of a handler on a new host. */
export const contextOn = async (store, options = {}) =>
  (await hostWithContext({ store, ...options })).inside((ctx) => ctx);

export const range = (length, make = (index) => index) => Array.from({ length }, (_, index) => make(index));

/** The items of every page, in order. */
export async function allPages(read) {
  const items = [];
  let cursor;
  do {
    const page = await read(cursor);
    items.push(...page.items);
    cursor = page.cursor;
  } while (cursor);
  return items;
}
