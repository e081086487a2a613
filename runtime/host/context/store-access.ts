import type { Scope, Store } from "../../contract/storage/store.js";
import type { Dispatch } from "../../dispatch/dispatch.js";
import type { Owner } from "../../dispatch/hook.js";
import type { Cron } from "../../tasks/api/task-types.js";
import type { AtomicKeyValues, PagedKeyValues, Storage } from "../api/state-types.js";
import { provided } from "../extension.js";
import { hostOf, noBackground, type Parts } from "../host-parts.js";
import type { Release } from "../plugin-table.js";
import { storage } from "../state/collections.js";
import { keyValues, pagedKeyValues } from "../state/plugin-state.js";
import { stateOf, type StateStore } from "../state/state-store.js";

const transactions = new WeakMap<Store, StateStore>();

/** Each transaction lines up its own updates: one from outside may be waiting for a row that it has locked. */
function stateIn(transaction: Store, { options }: Parts<"options">): StateStore {
  const state = transactions.get(transaction) ?? stateOf(transaction, options);
  transactions.set(transaction, state);
  return state;
}

/** Every use that one handler makes of the store goes through here. */
export class StoreAccess {
  readonly #host: Parts<"extensions" | "options" | "state" | "uninstalls">;
  readonly #dispatch: Dispatch;
  readonly #owner: Owner;

  constructor(dispatch: Dispatch, owner: Owner) {
    this.#host = hostOf(dispatch);
    this.#dispatch = dispatch;
    this.#owner = owner;
  }

  kv(): PagedKeyValues {
    return pagedKeyValues(this.#state, this.#scope("kv"));
  }

  settings(): AtomicKeyValues {
    const scope = this.#scope("settings");
    const stored = keyValues(this.#state, scope);
    return (this.#owner as Partial<Release>).settings?.over(stored, scope.tenant, "plugin") ?? stored;
  }

  storage(): Storage {
    return storage(this.#state, this.#dispatch.invocation.tenantId, this.#stateId, this.#owner.storage);
  }

  cron(): Cron {
    const { tenant, transaction } = this.#dispatch.invocation;
    const cron = (provided(this.#host, "cron") ?? noBackground)(
      { ...tenant },
      this.#stateId,
      transaction?.queue,
    );
    return {
      schedule: (name: string, options: object) => this.#write(() => cron.schedule(name, options as never)),
      cancel: (name) => this.#write(() => cron.cancel(name)),
      list: () => this.#use(() => cron.list()),
    };
  }

  #scope(space: string): Scope {
    return { tenant: this.#dispatch.invocation.tenantId, plugin: this.#stateId, space };
  }

  /** A caller that is named like a plugin does not get that plugin's state. */
  get #stateId(): string {
    const { type, id } = this.#owner;
    return type === "caller" ? `caller:${id}` : id;
  }

  get #state(): StateStore {
    const { transaction } = this.#dispatch.invocation;
    const store = transaction ? stateIn(transaction, this.#host) : this.#host.state;
    const { type, id } = this.#owner;
    // An install handler writes while its plugin is still recorded as uninstalled.
    const whileInstalled = type === "plugin" && this.#dispatch.invocation.lifecycle?.plugin !== id;
    return {
      updates: store.updates,
      get: (scope, key) => this.#use(() => store.get(scope, key)),
      scan: (scope, scan) => this.#use(() => store.scan(scope, scan)),
      find: (...args) => this.#use(() => store.find(...args)),
      count: (...args) => this.#use(() => store.count(...args)),
      set: (scope, key, json) => this.#write(() => store.set({ ...scope, whileInstalled }, key, json)),
      compareAndSet: (scope, ...rest) =>
        this.#write(() => store.compareAndSet({ ...scope, whileInstalled }, ...rest)),
      deleteRows: (...args) => this.#write(() => store.deleteRows(...args)),
      delete: (scope, key) => this.#write(() => store.delete(scope, key)),
    };
  }

  #use<Result>(call: () => Promise<Result>): Promise<Result> {
    return this.#dispatch.invocation.lifecycle?.useStore(call) ?? call();
  }

  #write<Result>(call: () => Promise<Result>): Promise<Result> {
    return this.#host.uninstalls.write(this.#dispatch, this.#owner, () => this.#use(call));
  }
}
