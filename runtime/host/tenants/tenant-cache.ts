import { HookError } from "../../contract/hook-error.js";
import type { Store } from "../../contract/storage/store.js";
import type { Tenant } from "../../contract/transport.js";
import { removals } from "../../dispatch/dispatch.js";
import type { EnabledPlugins } from "../../dispatch/hook.js";
import type { Release } from "../plugin-table.js";
import { textFault } from "../../contract/identifiers.js";
import type { Standings } from "./standings.js";
import { type Hindered, type TenantFacts, TenantState } from "./tenant-state.js";

const maxEnabledSets = 1000;

/** What a tenant needs when it is loaded. */
export interface TenantSetup {
  /** Reads what the host needs to know of a tenant. */
  read(tenant: string): Promise<TenantFacts>;
  /** Whether `catchUp` has something to do. */
  isDue(state: TenantState): boolean;
  /** Runs under the tenant's lock. */
  catchUp(state: TenantState, tenant: Tenant): Promise<void>;
  /** Ends each load and change. */
  finish(state: TenantState): Promise<void>;
  /** Told once a tenant can be dispatched for. */
  loaded(tenant: Tenant): void;
  /** Takes over a load that some work has gone on without. */
  keepAlive(load: Promise<unknown>): void;
}

/** Whether some work involves a plugin, and so has to wait while that is being started. */
export type Involves = (plugin: string) => boolean;

/** A bounded cache of tenants, which runs one load or change at a time for each. */
export class TenantCache {
  readonly states = new Map<string, TenantState>();
  readonly #enabledSets = new Map<string, EnabledPlugins>();
  readonly #keptAlive = new WeakSet<Promise<unknown>>();
  readonly #store: Store;
  readonly #standings: Standings;
  readonly #setup: TenantSetup;
  readonly #limit: number;
  #epoch = 0;
  // Kept between evictions: starting a Map's iteration anew walks past every deleted entry.
  #hand = this.states.values();

  constructor(store: Store, standings: Standings, setup: TenantSetup, limit: number) {
    this.#store = store;
    this.#standings = standings;
    this.#setup = setup;
    this.#limit = limit;
  }

  /**
   * Reads a tenant if need be, and installs what its first use installs. Work that says which plugins it involves
   * waits for no other plugin's upgrade, nor for a second attempt to install one.
   */
  async load(tenant: Tenant, involves?: Involves): Promise<TenantState> {
    const state = this.#stateOf(tenant.id);
    if (state.ready || (!state.stale && state.busy === 0 && Date.now() < restsUntil(state))) return state;
    const loading = state.loading ?? this.#startLoading(state, tenant);
    if (!involves) return loading;
    // If the read fails, so does the load.
    const isRead = await state.reading?.then(
      () => true,
      () => false,
    );
    if (!isRead || state.pending?.some((each) => isFirstUse(state, each))) return loading;
    while (isStarting(state, involves)) {
      const realigned = new Promise<void>((resolve) => (state.watchers ??= []).push(resolve));
      if (await Promise.race([loading, realigned])) return state;
    }
    if (state.busy <= 1 && !state.pending) return loading;
    if (!this.#keptAlive.has(loading)) this.#setup.keepAlive(loading);
    this.#keptAlive.add(loading);
    return state;
  }

  /**
   * Whether a loaded tenant was read with the host's present plugins. Ask in the same step as a dispatch begins, or
   * it could miss a release that has just been swapped in.
   */
  isCurrent(state: TenantState): boolean {
    return state.epoch === this.#epoch;
  }

  /** Runs `work` on the tenant's fresh record, while no other change of it runs on any host. */
  async change(tenant: Tenant, work: (state: TenantState) => Promise<void>): Promise<void> {
    const state = this.#stateOf(tenant.id);
    return this.#queued(state, tenant, async () => {
      await this.#locked(state, () => work(state));
      await this.#setup.finish(state);
    });
  }

  /** Has one tenant, or all, read again on next use. Gives those that are cached. */
  invalidate(id?: string): TenantState[] {
    const states = id === undefined ? [...this.states.values()] : [this.states.get(id) ?? []].flat();
    // A load that is under way may have read the record already, so no more dispatches join it.
    for (const state of states) Object.assign(state, { ready: false, stale: true, loading: undefined });
    return states;
  }

  /** As `invalidate`, and also the dispatches that are about to begin wait for the read. */
  pluginsChanged(id: string | undefined): void {
    if (id === undefined) {
      this.#epoch++;
      this.#enabledSets.clear();
    }
    for (const state of this.invalidate(id)) {
      state.epoch = -1;
      // What a lifecycle handler invokes does not wait.
      if (state.busy > 0) this.changed(state);
    }
  }

  /** To be called once this host has changed a tenant's record. */
  changed(state: TenantState): void {
    state.changes++;
    this.align(state);
  }

  /** Works out from a tenant's record which plugins run in it, and which should. */
  align(state: TenantState): void {
    const standings = [...this.#standings.in(state).values()];
    const hindered = (test: (standing: Hindered) => boolean): Hindered[] | undefined => {
      const found = standings.filter((each): each is Hindered => !!each.obstacle && test(each as Hindered));
      return found.length > 0 ? found : undefined;
    };
    state.enabled = this.#shared(standings.flatMap((each) => (each.isRunning && each.release) || []));
    state.absent = hindered(({ isRunning }) => !isRunning);
    state.pending = hindered(({ obstacle }) => obstacle.kind === "pending");
    const paused = hindered(({ obstacle }) => obstacle.kind === "paused");
    state.resumeAt = Math.min(...(paused ?? []).map(({ install }) => install.pause?.until ?? 0));
    if (state.pending ?? paused) state.ready = false;
    for (const wake of state.watchers?.splice(0) ?? []) wake();
    removals.count++;
  }

  #shared(running: readonly Release[]): EnabledPlugins {
    const key = JSON.stringify(running.map(({ id, version }) => [id, version]));
    const enabled = this.#enabledSets.get(key) ?? new Map(running.map((each) => [each.id, each]));
    if (this.#enabledSets.size >= maxEnabledSets) this.#enabledSets.clear();
    // No other tenant has the same upload.
    if (running.every(({ tenant }) => tenant === undefined)) this.#enabledSets.set(key, enabled);
    return enabled;
  }

  /** The read does not wait for the tenant's turn, which a lifecycle handler may hold for long. */
  #startLoading(state: TenantState, tenant: Tenant): Promise<TenantState> {
    const reading = this.#read(state);
    reading.catch(() => {});
    const loading = this.#queued(state, tenant, async () => {
      try {
        await reading;
        if (this.#setup.isDue(state) && Date.now() >= state.retryAt)
          await this.#locked(state, () => this.#setup.catchUp(state, tenant));
        await this.#setup.finish(state);
        return state;
      } finally {
        if (state.loading === loading) state.loading = undefined;
      }
    });
    return (state.loading = loading);
  }

  #read(state: TenantState): Promise<void> {
    const read = async (): Promise<void> => {
      const { changes } = state;
      const epoch = this.#epoch;
      state.stale = false;
      const record = await this.#setup.read(state.id).catch((error: unknown) => {
        state.stale = true;
        throw error;
      });
      if (state.changes !== changes) return read();
      Object.assign(state, { record, epoch, retryAt: 0 });
      this.align(state);
    };
    return (state.reading = state.reading?.then(read, read) ?? read());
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
        if (--state.busy === 0) state.queue = state.reading = undefined;
        // A load that waits for its turn may be reading a newer record.
        const isFresh = !state.stale && (state.ready || state.busy === 0);
        state.ready = isFresh && !this.#setup.isDue(state) && state.resumeAt === Infinity;
        if (!wasReady && (state.ready || restsUntil(state) > 0)) this.#setup.loaded(tenant);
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

/** Until when a tenant that has a failed or a paused plugin is used as it is. */
const restsUntil = ({ pending, retryAt, resumeAt }: TenantState): number =>
  pending || resumeAt === Infinity ? Math.min(retryAt, resumeAt) : resumeAt;

/** Everything waits for a first install, which may put in place what any request counts on. */
const isFirstUse = (state: TenantState, { id, obstacle }: Hindered): boolean =>
  !state.hasEnabled(id) && !obstacle.cause;

/** Whether a plugin that some work involves is being started, or may be waiting for one that is. */
function isStarting({ pending, absent = [] }: TenantState, involves: Involves): boolean {
  const blocked = absent.filter(({ obstacle }) => obstacle.kind === "blocked");
  return pending !== undefined && [...pending, ...blocked].some(({ id }) => involves(id));
}

/** Throws `TenantNotFound` for an id that no store could hold. */
export function checkTenantId(id: unknown): void {
  const fault = textFault(id, "name");
  if (fault !== undefined) throw new HookError("TenantNotFound", `A tenant's id ${fault}.`);
}
