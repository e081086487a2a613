// The ways in which a user's own functions, tables and stand-ins depend on the released types.
import { deepStrictEqual as same } from "node:assert";
import type { ErrorCode, GateVerdict } from "hookspec/client";
import type { Around, BaseContext, Grants, Kind, PluginInfo, RunStatus, Service } from "hookspec/runtime";
import type { StorageDeclaration } from "hookspec/runtime";
import { createTestContext } from "hookspec/testing";
import {
  catalog,
  createHost,
  definePlugin,
  type Context,
  type Host,
  type Types,
} from "./generated/server.js";
import { quiet } from "./notes.js";

// Tables and switches that must stay complete.
export const codes: Record<ErrorCode, boolean> = {
  InvalidParams: true,
  TenantNotFound: true,
  Unauthenticated: true,
  PermissionDenied: true,
  UnknownHook: true,
  Rejected: true,
  Aborted: true,
  LimitExceeded: true,
  HandlerError: true,
  InvalidResult: true,
  NotImplemented: true,
  TargetNotAvailable: true,
  NoProvider: true,
  TargetTimeout: true,
  HandlerTimeout: true,
  InvalidPlugin: true,
  TransportError: true,
  PluginUnavailable: true,
};
export const statuses: Record<PluginInfo["status"], number> = {
  uninstalled: 0,
  installed: 1,
  enabled: 2,
  disabled: 3,
  missing: 4,
  refused: 5,
  needsConsent: 6,
};
export const runs: Record<RunStatus, number> = { waiting: 0, running: 1, succeeded: 2, failed: 3 };
export const kinds: Record<Kind, number> = {
  call: 0,
  action: 1,
  filter: 2,
  gate: 3,
  first: 4,
  collect: 5,
  provider: 6,
  task: 7,
};
export const none: Grants = { capabilities: [], calls: [], allowedHosts: [], handles: [], requires: [] };
export const listed: PluginInfo = { id: "a", version: "1.0.0", status: "needsConsent", newGrants: none };
export const verdict: GateVerdict = { allow: true, reason: null };
export const passing: Around = (_run, next) => next();
export const storage: StorageDeclaration = { links: { indexes: ["rank"] } };

// Stand-ins, which have the released members alone.
const done = async () => {};
export const standIn = (real: Host): Host => ({
  ...real,
  plugins: {
    register: done,
    replace: done,
    unregister: done,
    install: done,
    enable: done,
    disable: done,
    uninstall: done,
    list: async () => [listed],
    settings: (id) => real.plugins.settings(id),
  },
  tasks: {
    schedules: async () => [],
    runs: async () => [],
    run: async () => "a",
    retry: done,
    discard: done,
  },
});

export function wrapped({ kv, storage }: BaseContext<Types>): Pick<BaseContext, "kv" | "storage"> {
  return {
    kv: {
      get: (key) => kv.get(key),
      set: (key, value) => kv.set(key, value),
      update: (key, updater) => kv.update(key, updater),
      delete: (key) => kv.delete(key),
      list: (prefix) => kv.list(prefix),
      page: (options) => kv.page(options),
    },
    storage: {
      collection<Value>(name: string): ReturnType<typeof storage.collection<Value>> {
        const inner = storage.collection<Value>(name);
        return {
          get: (id) => inner.get(id),
          put: (id, value) => inner.put(id, value),
          update: (id, updater) => inner.update(id, updater),
          delete: (id) => inner.delete(id),
          query: (query) => inner.query(query),
          count: (query) => inner.count(query),
        };
      },
    },
  };
}

// Helpers that use the members of this release without a check.
const count = (ctx: BaseContext<Types>) => ctx.kv.update<number>("visits", (visits = 0) => visits + 1);
const firstPage = async ({ kv }: Context<never>) => (await kv.page({ limit: 1 })).items;
export const swap = (host: Host) => host.plugins.unregister("a");

const ctx = await createTestContext(catalog);
await wrapped(ctx).kv.set("visits", 1);
same([await count(ctx), await firstPage(ctx)], [2, [{ key: "visits", value: 2 }]]);

// A service, and declared settings.
declare module "./generated/server.js" {
  interface Services {
    words: Service<{ count(text: string): number }, "read">;
  }
}
const settings = { most: { type: "integer", default: 1 } } as const;
const isShort = async (ctx: Context<"read", typeof settings>, text: string) =>
  ctx.words.count(text) <= (await ctx.settings.get("most"));
const host = await createHost({
  services: { words: { capability: "read", create: () => ({ count: (text) => text.split(" ").length }) } },
  plugins: [
    definePlugin({
      id: "short",
      version: "1.0.0",
      capabilities: ["read"],
      settings,
      hooks: { "note.mayDelete": (text, ctx) => isShort(ctx, text) },
    }),
  ],
  logger: quiet,
});
same(
  [(await host.invoke("note.mayDelete", "a")).allow, (await host.invoke("note.mayDelete", "a b")).allow],
  [true, false],
);
await host.close();
