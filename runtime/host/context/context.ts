import { atEachLevel, type Log, type Logger, taggedLog } from "../../contract/log.js";
import type { Caller, Tenant } from "../../contract/transport.js";
import type { Dispatch } from "../../dispatch/dispatch.js";
import type { Owner, Registration } from "../../dispatch/hook.js";
import type { Client } from "../../proxy/client-types.js";
import type { Cron } from "../../tasks/api/task-types.js";
import type { BaseContext, Service } from "../api/plugin-types.js";
import type { AtomicKeyValues, PagedKeyValues, Storage } from "../api/state-types.js";
import { type HostParts, hostOf, type Parts } from "../host-parts.js";
import type { Release } from "../plugin-table.js";
import { Connection } from "../routing/connection.js";
import { allowedFetch } from "./allowed-fetch.js";
import { StoreAccess } from "./store-access.js";

const memos = new WeakMap<Context, Map<string, unknown>>();

/**
 * A handler's `ctx`. Each run gets a new one, so it holds two references and works out the rest when it is read. It
 * has no private method, since the mark that those put on each instance shows in the sync filter benchmark.
 */
export class Context implements BaseContext {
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
    const controller = this.#dispatch.controllerOf(this.#from);
    const uninstalled = hostOf(this.#dispatch).uninstalls.errorFor(this.#dispatch, this.#from.owner);
    if (uninstalled) controller.abort(uninstalled);
    return controller.signal;
  }
  get log(): Log {
    const { extensions, logger } = hostOf(this.#dispatch);
    const { invocation } = this.#dispatch;
    const { owner } = this.#from;
    const everywhere: Logger = atEachLevel((level) => (fields, message) => {
      logger[level](fields, message);
      for (const each of extensions) each.logged?.(invocation, owner, level, fields, message);
    });
    return taggedLog(everywhere, { plugin: owner.id, hook: this.hook, tenant: invocation.tenantId });
  }
  get client(): Client {
    return once(this, "client", () => {
      const { owner } = this.#from;
      const base = {
        tenant: this.tenant,
        caller: within(owner, this.#dispatch.invocation.tenantId),
        signal: this.signal,
        owner,
      };
      return ((owner as Release).scope?.clientOver ?? hostOf(this.#dispatch).clientOver)(
        new Connection(hostOf(this.#dispatch), base, { owner, parent: this.#dispatch.invocation }),
      );
    });
  }
  get kv(): PagedKeyValues {
    return new StoreAccess(this.#dispatch, this.#from.owner).kv();
  }
  get settings(): AtomicKeyValues {
    return new StoreAccess(this.#dispatch, this.#from.owner).settings();
  }
  get storage(): Storage {
    return new StoreAccess(this.#dispatch, this.#from.owner).storage();
  }
  get cron(): Cron {
    return new StoreAccess(this.#dispatch, this.#from.owner).cron();
  }
  get http(): BaseContext["http"] {
    return { fetch: (input, init) => allowedFetch(this.#from.owner, this.hook, this.signal, input, init) };
  }

  /** The invocation that a `ctx` belongs to, unless it is a copy or a stand-in. */
  static invocationOf(ctx: object): Dispatch["invocation"] | undefined {
    return #dispatch in ctx ? ctx.#dispatch.invocation : undefined;
  }

  /** The fields under which a `ctx` has the catalog's services. */
  static serviceFieldsOf(ctx: object): readonly string[] | undefined {
    return #dispatch in ctx ? hostOf(ctx.#dispatch).serviceFields?.(ctx.#from.owner) : undefined;
  }

  /** Gives every `ctx` a field of this name, which holds a service only where its own host has one. */
  static addService(name: string): void {
    if (name in Context.prototype) return;
    Object.defineProperty(Context.prototype, name, {
      configurable: true,
      get(this: Context) {
        const service = hostOf(this.#dispatch).services.get(name);
        if (!service)
          return Context.serviceFieldsOf(this)?.includes(name) ? Reflect.get(this.client, name) : undefined;
        const { caller } = this.#from.owner;
        const needed = service.capability;
        const isAllowed =
          caller === undefined || needed === undefined || caller.capabilities.includes(needed);
        return isAllowed ? once(this, name, () => service.create(this)) : undefined;
      },
    });
  }
}

const ownFields = new Set([Context.prototype, Object.prototype].flatMap(Object.getOwnPropertyNames));

/** Checks the option `services` of a host, and puts them on `ctx`. */
export function servicesOf({ catalog, options }: Parts<"catalog" | "options">): HostParts["services"] {
  const services = new Map<string, Service<unknown, string>>(Object.entries(options.services ?? {}));
  for (const [name, service] of services) {
    const refusal = (fault: string): TypeError => new TypeError(`The service ${name} ${fault}.`);
    if (ownFields.has(name)) throw refusal("has the name of one of ctx's own fields");
    if (typeof service?.create !== "function") throw refusal("must be { capability?, create(ctx) }");
    const { capability } = service;
    if (capability !== undefined && !catalog.capabilities.some((declared) => declared.name === capability))
      throw refusal(`needs ${capability}, which the catalog does not declare`);
    Context.addService(name);
  }
  return services;
}

function once<Value>(ctx: Context, name: string, make: () => Value): Value {
  const memo = memos.get(ctx) ?? new Map<string, unknown>();
  if (!memo.has(name)) memos.set(ctx, memo.set(name, make()));
  return memo.get(name) as Value;
}

function within({ type, caller }: Owner, tenant: string): Caller | undefined {
  return type === "plugin" ? { ...(caller as Caller), tenants: [tenant] } : caller;
}
