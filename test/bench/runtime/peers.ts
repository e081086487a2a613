import type { Sample } from "../suite.js";
import { asyncHandlers, callHandler, type Item, syncHandlers, timed } from "./work.js";

export async function tapableAsync(): Promise<Sample> {
  const { AsyncSeriesWaterfallHook } = await import("tapable");
  const hook = new AsyncSeriesWaterfallHook<[Item]>(["item"]);
  for (const [index, handler] of asyncHandlers.entries()) hook.tapPromise(`plugin${index}`, handler);
  return timed((item) => hook.promise(item));
}

export async function tapableSync(): Promise<Sample> {
  const { SyncWaterfallHook } = await import("tapable");
  const hook = new SyncWaterfallHook<[Item]>(["item"]);
  for (const [index, handler] of syncHandlers.entries()) hook.tap(`plugin${index}`, handler);
  return timed((item) => hook.call(item));
}

export async function wordpress(): Promise<Sample> {
  const hooks = (await import("@wordpress/hooks")).createHooks();
  for (const [index, handler] of syncHandlers.entries())
    hooks.addFilter("item.filter", `plugin${index}`, handler);
  return timed((item) => hooks.applyFilters("item.filter", item));
}

export async function hookable(): Promise<Sample> {
  const hooks = (await import("hookable")).createHooks();
  for (const handler of asyncHandlers) hooks.hook("item.action", handler);
  return timed((item) => hooks.callHook("item.action", item));
}

async function itemSchema() {
  const { z } = await import("zod");
  return z.object({ id: z.string(), total: z.int(), isNew: z.boolean() });
}

export async function orpc(): Promise<Sample> {
  const { createRouterClient, os } = await import("@orpc/server");
  const schema = await itemSchema();
  const call = os
    .input(schema)
    .output(schema)
    .handler(({ input }) => callHandler(input));
  const client = createRouterClient({ item: { call } });
  const method = client.item.call;
  return timed((item) => method(item));
}

export async function trpc(): Promise<Sample> {
  const t = (await import("@trpc/server")).initTRPC.create();
  const schema = await itemSchema();
  const run = t.procedure
    .input(schema)
    .output(schema)
    .mutation(({ input }) => callHandler(input));
  const client = t.createCallerFactory(t.router({ run }))({});
  return timed((item) => client.run(item));
}
