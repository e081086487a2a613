import { HookError } from "../../contract/hook-error.js";
import type { Store } from "../../contract/storage/store.js";
import type { Tenant } from "../../contract/transport.js";
import { removals } from "../../dispatch/dispatch.js";
import type { EnabledPlugins } from "../../dispatch/hook.js";
import { textFault } from "./identifiers.js";
import { type AbsentPlugin, TenantState } from "./tenant-state.js";

const maxEnabledSets = 1000;

/** What a tenant needs when it is loaded. */
export interface TenantSetup {
  /** Reads what the host needs to know of a tenant. */
  read(tenant: string): Promise<Pick<TenantState, "record" | "missing">>;
  /** Which plugins run in a tenant, in the order of their registration, and which should and do not. */
  assess(state: TenantState): { running: string[]; absent: AbsentPlugin[] };
  /** Whether `catchUp` has something to do. */
  isDue(state: TenantState): boolean;
  /** Runs under the tenant's lock. */
  catchUp(state: TenantState, tenant: Tenant): Promise<void>;
  /** Ends each load. */
  finish(): Promise<void>;
  /** Told once a tenant can be dispatched for. */
  loaded(tenant: Tenant): void;
}

/** A bounded cache of tenants, which runs one load or change at a time for each. */
export class TenantCache {
  readonly states = new Map<string, TenantState>();
  readonly #enabledSets = new Map<string, EnabledPlugins>();
  readonly #store: Store;
  readonly #setup: TenantSetup;
  readonly #limit: number;
  #epoch = 0;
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
    return (state.loading ??= this.#queued(state, tenant, async () => {
      try {
        await this.#read(state);
        if (this.#setup.isDue(state)) await this.#locked(state, () => this.#setup.catchUp(state, tenant));
        await this.#setup.finish();
        return state;
      } finally {
        state.loading = undefined;
      }
    }));
  }

  /**
   * Whether a loaded tenant was read with the host's present plugins. Ask in the same step as a dispatch begins, or
   * a version that has just been swapped in could run before its upgrade.
   */
  isCurrent(state: TenantState): boolean {
    return state.epoch === this.#epoch;
  }

  /** As `load`, but it also waits for the changes that are under way. */
  async settled(tenant: Tenant): Promise<TenantState> {
    await this.states.get(tenant.id)?.queue;
    return this.load(tenant);
  }

  /** Runs `work` on the tenant's fresh record, while no other change of it runs on any host. */
  async change(tenant: Tenant, work: (state: TenantState) => Promise<void>): Promise<void> {
    const state = this.#stateOf(tenant.id);
    return this.#queued(state, tenant, () => this.#locked(state, () => work(state)));
  }

  /** Has one tenant, or all, read again on next use. */
  invalidate(id?: string): void {
    if (id === undefined) this.#epoch++;
    for (const state of id === undefined ? this.states.values() : [this.states.get(id)]) {
      // A load that is under way may have read the record already, so no more dispatches join it.
      if (state) Object.assign(state, { ready: false, stale: true, loading: undefined });
    }
  }

  /** Works out from a tenant's record which plugins run in it, and which should. */
  align(state: TenantState): void {
    const { running, absent } = this.#setup.assess(state);
    const key = running.join("\0");
    if (!this.#enabledSets.has(key)) {
      if (this.#enabledSets.size >= maxEnabledSets) this.#enabledSets.clear();
      this.#enabledSets.set(key, new Set(running));
    }
    state.enabled = this.#enabledSets.get(key) as EnabledPlugins;
    state.absent = absent.length > 0 ? absent : undefined;
    removals.count++;
  }

  async #read(state: TenantState): Promise<void> {
    state.stale = false;
    state.epoch = this.#epoch;
    try {
      Object.assign(state, await this.#setup.read(state.id));
    } catch (error) {
      state.stale = true;
      throw error;
    }
    state.failures = undefined;
    state.retryAt = 0;
    this.align(state);
  }

  #locked(state: TenantState, work: () => Promise<void>): Promise<void> {
    return this.#store.withTenantLock(state.id, async () => {
      await this.#read(state);
      await work();
    });
  }

  #queued<Result>(state: TenantState, tenant: Tenant, work: () => Promise<Result>): Promise<Result> {
    state.busy++;
    const result = (state.queue ?? Promise.resolve()).then(async () => {
      const wasReady = state.ready;
      try {
        return await work();
      } finally {
        if (--state.busy === 0) state.queue = undefined;
        state.ready = !state.stale && !this.#setup.isDue(state);
        if (!wasReady && (state.ready || state.retryAt > 0)) this.#setup.loaded(tenant);
      }
    });
    state.queue = result.catch(() => {});
    return result;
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
