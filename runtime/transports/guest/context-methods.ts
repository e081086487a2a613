import type { BaseContext } from "../../host/api/plugin-types.js";
import type { AtomicCollection, AtomicKeyValues, Updater } from "../../host/api/state-types.js";
import { type Fields, isFields } from "../../validation/fields.js";
import { malformed } from "../wire/invocation.js";
import { fetchFor } from "./http/fetch-method.js";
import { listInSlices, paced, withPause } from "./paced-reads.js";
import type { Run } from "./run.js";

/** A `ctx` request, with the run that it belongs to. */
interface Call {
  readonly request: Fields;
  readonly ctx: BaseContext;
  readonly run: Run;
  /** Asks the guest for the next value. */
  readonly updater: Updater<unknown>;
}

type Method = (call: Call) => Promise<unknown>;

function textIn(request: Fields, field: string): string {
  const value = request[field];
  if (typeof value !== "string") throw malformed(field, "must be a string");
  return value;
}

/** The fields of a request that are present, as an object of options. The methods of `ctx` check their values. */
function optionsIn(request: Fields, ...fields: string[]): never {
  if (request.cursor !== undefined) textIn(request, "cursor");
  if (request.where !== undefined && !isFields(request.where)) throw malformed("where", "must be an object");
  const present = fields.filter((field) => request[field] !== undefined);
  return Object.fromEntries(present.map((field) => [field, request[field]])) as never;
}

const keyIn = ({ request }: Call): string => textIn(request, "key");

const collectionIn = ({ ctx, request }: Call): AtomicCollection<unknown> =>
  ctx.storage.collection(textIn(request, "collection"));

function keyValueMethods(space: "kv" | "settings"): Record<string, Method> {
  const of = ({ ctx }: Call): AtomicKeyValues => ctx[space];
  return {
    [`${space}.get`]: (call) => of(call).get(keyIn(call)),
    [`${space}.set`]: (call) => of(call).set(keyIn(call), call.request.value),
    [`${space}.delete`]: (call) => of(call).delete(keyIn(call)),
    [`${space}.list`]: (call) => of(call).list(call.request.prefix as string | undefined),
    [`${space}.update`]: (call) => of(call).update(keyIn(call), call.updater),
  };
}

const methods = new Map<unknown, Method>(
  Object.entries({
    ...keyValueMethods("kv"),
    ...keyValueMethods("settings"),
    "kv.list": ({ ctx, run, request }) =>
      paced(ctx, run.ended, (pause) => listInSlices(ctx, request.prefix as string | undefined, pause)),
    "kv.page": ({ ctx, run, request }) =>
      paced(ctx, run.ended, () => ctx.kv.page(optionsIn(request, "prefix", "limit", "cursor"))),
    "storage.get": (call) => collectionIn(call).get(keyIn(call)),
    "storage.put": (call) => collectionIn(call).put(keyIn(call), call.request.value),
    "storage.delete": (call) => collectionIn(call).delete(keyIn(call)),
    "storage.update": (call) => collectionIn(call).update(keyIn(call), call.updater),
    "storage.query": (call) =>
      paced(call.ctx, call.run.ended, (pause) =>
        collectionIn(call).query(
          withPause(optionsIn(call.request, "where", "orderBy", "limit", "cursor"), pause),
        ),
      ),
    "storage.count": (call) =>
      paced(call.ctx, call.run.ended, (pause) =>
        collectionIn(call).count(withPause(optionsIn(call.request, "where"), pause)),
      ),
    "cron.schedule": ({ ctx, request }) =>
      ctx.cron.schedule(textIn(request, "name"), optionsIn(request, "schedule", "timezone", "hook", "data")),
    "cron.cancel": ({ ctx, request }) => ctx.cron.cancel(textIn(request, "name")),
    "cron.list": ({ ctx }) => ctx.cron.list(),
    "http.fetch": ({ run, request }) => fetchFor(run, request.request),
  } satisfies Record<string, Method>),
);

/** Serves a guest's request for a method of `ctx`. */
export function callMethod(run: Run, request: Fields, updater: Updater<unknown>): Promise<unknown> {
  const method = methods.get(request.method);
  if (!method) throw malformed("method", `must be one of ${[...methods.keys()].join(", ")}`);
  const call = (): Promise<unknown> => method({ request, ctx: run.ctx, run, updater });
  return /\.(get|list|page|query|count)$/.test(request.method as string) ? run.queue("read", call) : call();
}
