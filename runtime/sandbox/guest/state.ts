import { describeIssues } from "../../validation/checks.js";
import { type Fields, isFields } from "../../validation/fields.js";
import { jsonIssue } from "../../validation/json.js";
import type { Connection } from "./connection.js";

/** Asks the host for one method of `ctx`. */
export type Call = (
  method: string,
  fields: Fields,
  extras?: Parameters<Connection["request"]>[3],
) => Promise<unknown>;

type Updater = (current: unknown) => unknown;

/** `ctx.settings`, and `ctx.kv` less its `page`. */
export function keyValues(call: Call, space: "kv" | "settings"): object {
  return {
    ...records(call, space, {}),
    set: async (key: string, value: unknown) => call(`${space}.set`, { key, value: storable(space, value) }),
    list: (prefix?: string) => call(`${space}.list`, { prefix }),
  };
}

/** One collection of `ctx.storage`. */
export function collection(call: Call, name: string): object {
  const place = { collection: name };
  const queried = (method: string) => async (query?: { where?: object }) => {
    // JSON would drop an undefined one, which would turn a lookup into a listing of everything.
    for (const [field, value] of Object.entries(query?.where ?? {}))
      if (jsonIssue(value) || (isFields(value) && Object.values(value).includes(undefined)))
        throw new TypeError(
          `In storage, the where.${field} must be a string, number, boolean or null, or compare with such.`,
        );
    return call(method, { ...query, ...place });
  };
  return {
    ...records(call, "storage", place),
    put: async (key: string, value: unknown) =>
      call("storage.put", { ...place, key, value: storable("storage", value) }),
    query: queried("storage.query"),
    count: queried("storage.count"),
    deleteMany: queried("storage.deleteMany"),
  };
}

/** `ctx.cron`. */
export function cron(call: Call): object {
  return {
    async schedule(name: string, options?: { data?: unknown }) {
      if (options?.data !== undefined) storable("cron", options.data);
      return call("cron.schedule", { ...options, name });
    },
    cancel: (name: string) => call("cron.cancel", { name }),
    list: () => call("cron.list", {}),
  };
}

function records(call: Call, space: string, place: Fields): object {
  return {
    get: (key: string) => call(`${space}.get`, { ...place, key }),
    delete: (key: string) => call(`${space}.delete`, { ...place, key }),
    async update(key: string, next: Updater) {
      if (typeof next !== "function")
        throw new TypeError(`In ${space}, the second argument of update must be a function.`);
      let failure: { thrown: unknown } | undefined;
      const updater = async (current: unknown): Promise<unknown> => {
        try {
          return storable(space, await next(current));
        } catch (thrown) {
          failure = { thrown };
          throw thrown;
        }
      };
      // The caller gets the very error that its function threw, not the host's copy.
      return call(`${space}.update`, { ...place, key }, { updater }).catch((error: unknown) => {
        throw failure ? failure.thrown : error;
      });
    },
  };
}

/** Serialising would turn `NaN` into `null` and a `Date` into text, where a host in process refuses both. */
function storable(space: string, value: unknown): unknown {
  const issue = jsonIssue(value);
  if (issue) throw new TypeError(`In ${space}, the value is refused: ${describeIssues([issue])}.`);
  return value;
}
