import type { Log } from "../../contract/log.js";
import type { StorageDeclaration } from "../../host/api/plugin-types.js";
import type { WireContext } from "../../transports/wire/context.js";
import type { Fields } from "../../validation/fields.js";
import type { HostFunctions } from "../engine/interface.js";
import type { ClientMaker } from "./client.js";
import type { Connection, Run } from "./connection.js";
import { fetchOver } from "./http.js";
import { logOver } from "./logs.js";
import { type Call, collection, cron, keyValues } from "./state.js";

const dispatchFields = Object.keys({
  hook: true,
  plugin: true,
  tenant: true,
  caller: true,
  dispatchId: true,
  correlationId: true,
  causationId: true,
  idempotencyKey: true,
  timestamp: true,
  metadata: true,
} satisfies Record<Exclude<keyof WireContext, "trace"> | "idempotencyKey", true>);

/** The class of a handler's `ctx`. As in process, its parts are made when they are read. */
export function contextClass(
  host: HostFunctions,
  connection: Connection,
  makeClient: ClientMaker,
  collections: StorageDeclaration = {},
): new (run: Run, dispatch: Fields) => object {
  const callsOf =
    (run: Run): Call =>
    (method, fields, extras) =>
      connection.request(run, "ctx", { method, ...fields }, extras);

  let hasServices = false;

  return class Context {
    readonly #run: Run;
    #client: object | undefined;
    readonly #dispatch: Fields;

    static {
      for (const name of dispatchFields) {
        Object.defineProperty(this.prototype, name, {
          get(this: Context): unknown {
            return this.#dispatch[name];
          },
        });
      }
    }

    constructor(run: Run, dispatch: Fields) {
      this.#run = run;
      this.#dispatch = dispatch;
      // The host names the same ones in each run, since the plugin's capabilities do not change.
      if (!hasServices)
        for (const name of (dispatch.services ?? []) as string[]) addService(Context.prototype, name);
      hasServices = true;
    }

    get signal(): AbortSignal {
      const run = this.#run;
      run.controller ??= new AbortController();
      if (run.abortReason) run.controller.abort(run.abortReason);
      return run.controller.signal;
    }
    get log(): Log {
      return logOver(connection, () => this.#run);
    }
    get client(): object {
      return (this.#client ??= makeClient(connection, this.#run));
    }
    get kv(): object {
      const call = callsOf(this.#run);
      return { ...keyValues(call, "kv"), page: (options?: object) => call("kv.page", { ...options }) };
    }
    get settings(): object {
      return keyValues(callsOf(this.#run), "settings");
    }
    get storage(): object {
      const named = (name: string): object => collection(callsOf(this.#run), name);
      return {
        ...Object.fromEntries(Object.keys(collections).map((name) => [name, named(name)])),
        collection: named,
      };
    }
    get cron(): object {
      return cron(callsOf(this.#run));
    }
    get http(): object {
      return { fetch: fetchOver(callsOf(this.#run), host) };
    }
  };
}

/** A field of services is that part of the client. */
function addService(prototype: object, name: string): void {
  Object.defineProperty(prototype, name, {
    get(this: { client: Fields }): unknown {
      return this.client[name];
    },
  });
}
