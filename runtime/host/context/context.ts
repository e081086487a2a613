import { type Log, taggedLog } from "../../contract/log.js";
import type { Caller, Tenant, Transport } from "../../contract/transport.js";
import type { Dispatch, Dispatcher } from "../../dispatch/dispatch.js";
import type { Owner, Registration } from "../../dispatch/hook.js";
import type { Client } from "../../proxy/client-types.js";
import type { Cron } from "../../tasks/task-types.js";
import type { BaseContext, Service } from "../api/plugin-types.js";
import type { KeyValues, Storage } from "../api/state-types.js";
import { backgroundOf, type HostInternals } from "../internals/host-internals.js";
import { Connection } from "../routing/connection.js";
import { allowedFetch } from "./allowed-fetch.js";
import { keyValues, storage } from "./plugin-state.js";

/**
 * The class of one host's `ctx`. A handler gets a new one each time, so it holds two references and works out the
 * rest when it is read.
 */
export function contextClass(
  host: HostInternals,
  clientOver: (transport: Transport) => Client,
): Dispatcher["Context"] {
  const memos = new WeakMap<Context, Map<string, unknown>>();
  const once = <Value>(ctx: Context, name: string, make: () => Value): Value => {
    const memo = memos.get(ctx) ?? new Map<string, unknown>();
    if (!memo.has(name)) memos.set(ctx, memo.set(name, make()));
    return memo.get(name) as Value;
  };

  class Context implements BaseContext {
    readonly #dispatch: Dispatch;
    readonly #from: Registration;

    constructor(dispatch: Dispatch, from: Registration) {
      this.#dispatch = dispatch;
      this.#from = from;
    }

    get hook(): string {
      return this.#dispatch.hook.name;
    }
    get plugin(): BaseContext["plugin"] {
      const { id, version } = this.#from.owner;
      return { id, version };
    }
    get tenant(): Tenant {
      return { ...this.#dispatch.invocation.tenant };
    }
    get caller(): BaseContext["caller"] {
      return this.#dispatch.invocation.caller;
    }
    get dispatchId(): string {
      return this.#dispatch.invocation.dispatchId;
    }
    get correlationId(): string {
      return this.#dispatch.invocation.correlationId;
    }
    get causationId(): string | undefined {
      return this.#dispatch.invocation.causationId;
    }
    get idempotencyKey(): string {
      return this.#dispatch.invocation.idempotencyKey;
    }
    get timestamp(): string {
      return this.#dispatch.invocation.timestamp;
    }
    get metadata(): BaseContext["metadata"] {
      return this.#dispatch.invocation.metadata;
    }
    get signal(): AbortSignal {
      return this.#dispatch.controllerOf(this.#from).signal;
    }
    get log(): Log {
      return taggedLog(host.logger, {
        plugin: this.#from.owner.id,
        hook: this.hook,
        tenant: this.#tenantId,
      });
    }
    get client(): Client {
      return once(this, "client", () => {
        const { owner } = this.#from;
        const base = { tenant: this.tenant, caller: within(owner, this.#tenantId), signal: this.signal };
        return clientOver(new Connection(host, base, { owner, parent: this.#dispatch.invocation }));
      });
    }
    get kv(): KeyValues {
      return keyValues(host.store, { tenant: this.#tenantId, plugin: this.#stateId, space: "kv" });
    }
    get settings(): KeyValues {
      return keyValues(host.store, { tenant: this.#tenantId, plugin: this.#stateId, space: "settings" });
    }
    get storage(): Storage {
      return storage(host.store, this.#tenantId, this.#stateId);
    }
    get cron(): Cron {
      return backgroundOf(host).cron(this.tenant, this.#stateId);
    }
    get http(): BaseContext["http"] {
      return { fetch: (input, init) => allowedFetch(this.#from.owner, this.hook, this.signal, input, init) };
    }

    get #tenantId(): string {
      return this.#dispatch.invocation.tenantId;
    }
    /** A caller that is named like a plugin does not get that plugin's state. */
    get #stateId(): string {
      const { type, id } = this.#from.owner;
      return type === "caller" ? `caller:${id}` : id;
    }

    static {
      for (const [name, service] of Object.entries(host.options.services ?? {}) as [
        string,
        Service<unknown, string>,
      ][]) {
        checkService(host, name, service, name in this.prototype);
        Object.defineProperty(this.prototype, name, {
          get(this: Context) {
            const { caller } = this.#from.owner;
            const { capability } = service;
            const isAllowed =
              caller === undefined || capability === undefined || caller.capabilities.includes(capability);
            return isAllowed ? once(this, name, () => service.create(this)) : undefined;
          },
        });
      }
    }
  }
  return Context;
}

function within({ type, caller }: Owner, tenant: string): Caller | undefined {
  return type === "plugin" ? { ...(caller as Caller), tenants: [tenant] } : caller;
}

function checkService(
  { catalog }: HostInternals,
  name: string,
  service: Service<unknown, string>,
  isTaken: boolean,
): void {
  const refusal = (fault: string): TypeError => new TypeError(`The service ${name} ${fault}.`);
  if (isTaken) throw refusal("has the name of one of ctx's own fields");
  if (typeof service?.create !== "function") throw refusal("must be { capability?, create(ctx) }");
  const { capability } = service;
  if (capability !== undefined && !catalog.capabilities.some((declared) => declared.name === capability)) {
    throw refusal(`needs ${capability}, which the catalog does not declare`);
  }
}
