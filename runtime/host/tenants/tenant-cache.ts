import { HookError } from "../../contract/hook-error.js";
import type { Store, TenantRecord } from "../../contract/store.js";
import type { Tenant } from "../../contract/transport.js";
import { removals } from "../../dispatch/dispatch.js";
import type { EnabledPlugins } from "../../dispatch/hook.js";
import type { TenantView } from "../../dispatch/invocation.js";
import { textFault } from "./identifiers.js";

/** How long a plugin that failed on a tenant's first use waits for another try. */
const retryMs = 30_000;
const maxEnabledSets = 1000;
const noPlugins: EnabledPlugins = new Set();

/** What this host knows of a tenant. All of it can be read again from the store. */
export class TenantState implements TenantView {
  readonly id: string;
  enabled = noPlugins;
  /** Dispatches may go ahead at once. */
  ready = false;
  /** It has been used since eviction last passed it. */
  used = true;
  record: TenantRecord = { plugins: new Map(), providers: new Map() };
  /** Why its first use could not enable a plugin, by plugin id. */
  failures: Map<string, string> | undefined;
  retryAt = 0;
  /** The record may have changed since it was read. */
  stale = true;
  /** How many loads and changes are queued or running. */
  busy = 0;
  queue: Promise<unknown> | undefined;
  loading: Promise<TenantState> | undefined;

  constructor(id: string) {
    this.id = id;
  }
}

/** What is owed to a tenant when it is loaded. */
export interface TenantSetup {
  /** The ids of the host's plugins. */
  registered(): Iterable<string>;
  isDue(state: TenantState): boolean;
  /** Runs under the tenant's lock. */
  catchUp(state: TenantState, tenant: Tenant): Promise<void>;
  loaded(tenant: Tenant): void;
}

/** A bounded cache of tenants, which runs one load or change at a time for each. */
export class TenantCache {
  readonly states = new Map<string, TenantState>();
  readonly #enabledSets = new Map<string, EnabledPlugins>();
  readonly #store: Store;
  readonly #setup: TenantSetup;
  readonly #limit: number;
  // Kept between evictions: starting a Map's iteration anew walks past every deleted entry.
  #hand = this.states.values();

  constructor(store: Store, setup: TenantSetup, limit: number) {
    this.#store = store;
    this.#setup = setup;
    this.#limit = limit;
  }

  /** Reads a tenant if need be, and installs what its first use installs. */
  async load(tenant: Tenant): Promise<TenantState> {
    const state = this.#stateOf(tenant.id);
    if (state.ready || (!state.stale && state.busy === 0 && Date.now() < state.retryAt)) return state;
    return (state.loading ??= this.#inTurn(state, tenant, async () => {
      try {
        await this.#read(state);
        if (this.#setup.isDue(state)) await this.#locked(state, () => this.#setup.catchUp(state, tenant));
        return state;
      } finally {
        state.loading = undefined;
      }
    }));
  }

  /** As `load`, but it also waits for the changes that are under way. */
  async settled(tenant: Tenant): Promise<TenantState> {
    await this.states.get(tenant.id)?.queue;
    return this.load(tenant);
  }

  /** Runs `work` on the tenant's fresh record, while no other change of it runs on any host. */
  async change(tenant: Tenant, work: (state: TenantState) => Promise<void>): Promise<void> {
    const state = this.#stateOf(tenant.id);
    return this.#inTurn(state, tenant, () => this.#locked(state, () => work(state)));
  }

  /** Has one tenant, or all, read again on next use. */
  invalidate(id?: string): void {
    for (const state of id === undefined ? this.states.values() : [this.states.get(id)]) {
      if (state) Object.assign(state, { ready: false, stale: true });
    }
  }

  /** Brings a tenant's enabled in line with its record. */
  align(state: TenantState): void {
    const enabled = [...this.#setup.registered()].filter((id) => state.record.plugins.get(id) === "enabled");
    const key = enabled.join("\0");
    if (!this.#enabledSets.has(key)) {
      if (this.#enabledSets.size >= maxEnabledSets) this.#enabledSets.clear();
      this.#enabledSets.set(key, new Set(enabled));
    }
    state.enabled = this.#enabledSets.get(key) as EnabledPlugins;
    removals.count++;
  }

  async #read(state: TenantState): Promise<void> {
    const wasStale = state.stale;
    state.stale = false;
    try {
      state.record = await this.#store.readTenant(state.id);
    } catch (error) {
      state.stale ||= wasStale;
      throw error;
    }
    state.failures = undefined;
    this.align(state);
  }

  #locked(state: TenantState, work: () => Promise<void>): Promise<void> {
    return this.#store.withTenantLock(state.id, async () => {
      await this.#read(state);
      await work();
    });
  }

  #inTurn<Result>(state: TenantState, tenant: Tenant, work: () => Promise<Result>): Promise<Result> {
    state.busy++;
    const turn = (state.queue ?? Promise.resolve()).then(async () => {
      const wasReady = state.ready;
      try {
        return await work();
      } finally {
        if (--state.busy === 0) state.queue = undefined;
        state.retryAt = state.failures?.size ? Date.now() + retryMs : 0;
        state.ready = !state.stale && !this.#setup.isDue(state);
        if (!wasReady && (state.ready || state.retryAt > 0)) this.#setup.loaded(tenant);
      }
    });
    state.queue = turn.catch(() => {});
    return turn;
  }

  #stateOf(id: string): TenantState {
    let state = this.states.get(id);
    if (!state) {
      checkTenantId(id);
      this.#evict();
      this.states.set(id, (state = new TenantState(id)));
    }
    return state;
  }

  /** The clock algorithm, which costs a dispatch one flag where least-recently-used would cost it a reordering. */
  #evict(): void {
    for (let steps = 2 * this.states.size + 2; steps > 0 && this.states.size >= this.#limit; steps--) {
      const { value: state } = this.#hand.next();
      if (!state) this.#hand = this.states.values();
      else if (state.used) state.used = false;
      else if (state.busy === 0) this.states.delete(state.id);
    }
  }
}

/** Throws `TenantNotFound` for an id that no store could hold. */
export function checkTenantId(id: unknown): void {
  const fault = textFault(id, "name");
  if (fault !== undefined) throw new HookError("TenantNotFound", `A tenant's id ${fault}.`);
}
