import type { BaseContext } from "../../host/api/plugin-types.js";
import type { AtomicKeyValues, DeclaredCollection, Updater } from "../../host/api/state-types.js";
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
  /** Aborts when the guest cancels the request. */
  readonly signal: AbortSignal;
  /** Asks the guest for the next value. */
  readonly updater: Updater<unknown>;
}

type Method = (call: Call) => Promise<unknown>;

/** A method whose answer may be large. A run has only a few of these going at once. */
const reading =
  (method: Method): Method =>
  (call) =>
    call.run.queue("read", () => method(call));

/** Such a method that may also take long. It calls `pause` between slices of its work. */
const scanning = (method: (call: Call, pause: () => Promise<void>) => Promise<unknown>): Method =>
  reading((call) => paced(call.ctx, call.run.ended, (pause) => method(call, pause)));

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

const collectionIn = ({ ctx, request }: Call): DeclaredCollection<unknown> =>
  ctx.storage.collection(textIn(request, "collection")) as DeclaredCollection<unknown>;

function keyValueMethods(space: "kv" | "settings"): Record<string, Method> {
  const of = ({ ctx }: Call): AtomicKeyValues => ctx[space];
  return {
    [`${space}.get`]: reading((call) => of(call).get(keyIn(call))),
    [`${space}.set`]: (call) => of(call).set(keyIn(call), call.request.value),
    [`${space}.delete`]: (call) => of(call).delete(keyIn(call)),
    [`${space}.list`]: reading((call) => of(call).list(call.request.prefix as string | undefined)),
    [`${space}.update`]: (call) => of(call).update(keyIn(call), call.updater),
  };
}

/** The methods of `ctx` in the guest protocol. The tests hold each kind of guest, and the manual, to this table. */
export const contextMethods: ReadonlyMap<unknown, Method> = new Map(
  Object.entries({
    ...keyValueMethods("kv"),
    ...keyValueMethods("settings"),
    "kv.list": scanning(({ ctx, request }, pause) =>
      listInSlices(ctx, request.prefix as string | undefined, pause),
    ),
    "kv.page": scanning(({ ctx, request }) => ctx.kv.page(optionsIn(request, "prefix", "limit", "cursor"))),
    "storage.get": reading((call) => collectionIn(call).get(keyIn(call))),
    "storage.put": (call) => collectionIn(call).put(keyIn(call), call.request.value),
    "storage.delete": (call) => collectionIn(call).delete(keyIn(call)),
    "storage.update": (call) => collectionIn(call).update(keyIn(call), call.updater),
    "storage.query": scanning((call, pause) =>
      collectionIn(call).query(
        withPause(optionsIn(call.request, "where", "orderBy", "limit", "cursor"), pause),
      ),
    ),
    "storage.count": scanning((call, pause) =>
      collectionIn(call).count(withPause(optionsIn(call.request, "where"), pause)),
    ),
    "storage.deleteMany": scanning((call, pause) =>
      collectionIn(call).deleteMany(
        withPause(optionsIn(call.request, "where", "orderBy", "limit", "cursor"), pause),
      ),
    ),
    "cron.schedule": ({ ctx, request }) =>
      ctx.cron.schedule(textIn(request, "name"), optionsIn(request, "schedule", "timezone", "hook", "data")),
    "cron.cancel": ({ ctx, request }) => ctx.cron.cancel(textIn(request, "name")),
    "cron.list": reading(({ ctx }) => ctx.cron.list()),
    "http.fetch": ({ run, request, signal }) => fetchFor(run, request.request, signal),
  } satisfies Record<string, Method>),
);

/** Serves a guest's request for a method of `ctx`. */
export function callMethod(
  run: Run,
  request: Fields,
  signal: AbortSignal,
  updater: Updater<unknown>,
): Promise<unknown> {
  const method = contextMethods.get(request.method);
  if (!method) throw malformed("method", `must be one of ${[...contextMethods.keys()].join(", ")}`);
  return method({ request, ctx: run.ctx, run, signal, updater });
}
