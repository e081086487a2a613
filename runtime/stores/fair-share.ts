import { SortedSet } from "./sorted-set.js";

/** The work of one plugin in one tenant. */
export interface Lane {
  readonly tenant: string;
  readonly plugin: string;
}

/** One of a worker's places, taken for a run of a lane. */
export interface Place extends Lane {
  release(this: void): void;
}

/** The places that one lane has been dealt. */
export interface Share {
  readonly lane: Lane;
  readonly places: Place[];
}

export const laneKey = ({ tenant, plugin }: Lane): string => `${tenant}\0${plugin}`;

/** How long places are kept for a lane that has used them. */
const keepMs = 1000;
const maxKept = 32;

/** What a lane has lately used: the most places at once, and when. */
interface Demand extends Lane {
  readonly peak: number;
  readonly peakAt: number;
  readonly usedAt: number;
}

/**
 * Decides whose work gets a worker's next free place: first which tenant's, then which of its plugins'. At both levels
 * it is the one with the fewest runs going, and of those the one whose runs have taken the least time.
 *
 * A run is never interrupted, so a lane that hangs would take the places of a quick one whenever that one had nothing
 * waiting for a moment. To prevent this, places that were used in the last second are kept, up to an equal share.
 */
export class FairShare {
  readonly #tenants = new Contest();
  /** By tenant. */
  readonly #plugins = new Map<string, Contest>();
  /** By lane, the latest last. */
  readonly #demands = new Map<string, Demand>();

  get hasWaiting(): boolean {
    return this.#tenants.first() !== undefined;
  }

  addWaiting(lane: Lane, count: number): void {
    this.#change(lane, count, 0);
  }

  setWaiting(lane: Lane, count: number): void {
    this.#change(lane, count - (this.#plugins.get(lane.tenant)?.get(lane.plugin)?.waiting ?? 0), 0);
  }

  /** Takes one of `free` places. If it gives none although work is waiting, the rest are kept: ask again soon. */
  take(free: number): Place | undefined {
    const tenant = this.#tenants.first();
    const plugin = tenant && this.#plugins.get(tenant.id)?.first();
    if (!tenant || !plugin || free <= this.#keptFrom(tenant, plugin)) return undefined;
    const lane = { tenant: tenant.id, plugin: plugin.id };
    const began = Date.now();
    this.#change(lane, -1, 1);
    return {
      ...lane,
      release: () => {
        const now = Date.now();
        this.#noteDemand(lane, plugin.running, now);
        this.#change(lane, 0, -1, Math.max(now - began, 0));
      },
    };
  }

  /** Takes up to `most` of `free` places, and gives those of each lane together. */
  deal(free: number, most = free): Share[] {
    const shares = new Map<string, Share>();
    for (let taken = 0; taken < most; taken++) {
      const place = this.take(free - taken);
      if (!place) break;
      const share = shares.get(laneKey(place)) ?? { lane: place, places: [] };
      shares.set(laneKey(place), share);
      share.places.push(place);
    }
    return [...shares.values()];
  }

  /** Gives back the places of a share that found no work, since another node has taken it. */
  giveBack({ lane, places }: Share, found: number): void {
    if (found === places.length) return;
    this.#change(lane, 0, found - places.length);
    this.setWaiting(lane, 0);
  }

  #keptFrom(tenant: Party, plugin: Party): number {
    if (tenant.running === 0) return 0;
    const now = Date.now();
    let kept = 0;
    for (const other of this.#demands.values()) {
      if (Math.abs(now - other.usedAt) >= keepMs) continue;
      const running = this.#plugins.get(other.tenant)?.get(other.plugin)?.running ?? 0;
      const lead =
        other.tenant === tenant.id
          ? plugin.running - running
          : tenant.running - (this.#tenants.get(other.tenant)?.running ?? 0);
      kept = Math.max(kept, Math.min(other.peak - running, lead));
    }
    return kept;
  }

  #noteDemand(lane: Lane, running: number, now: number): void {
    const key = laneKey(lane);
    const last = this.#demands.get(key);
    const { peak, peakAt } =
      last && last.peak > running && now - last.peakAt < keepMs ? last : { peak: running, peakAt: now };
    this.#demands.delete(key);
    this.#demands.set(key, { ...lane, peak, peakAt, usedAt: now });
    if (this.#demands.size > maxKept) this.#demands.delete(this.#demands.keys().next().value as string);
  }

  #change({ tenant, plugin }: Lane, waiting: number, running: number, usedMs = 0): void {
    const plugins = this.#plugins.get(tenant) ?? new Contest();
    plugins.change(plugin, waiting, running, usedMs);
    this.#tenants.change(tenant, waiting, running, usedMs);
    if (this.#tenants.get(tenant)) this.#plugins.set(tenant, plugins);
    else this.#plugins.delete(tenant);
  }
}

/** A tenant, or one of its plugins, that has work waiting or running. */
interface Party {
  readonly id: string;
  waiting: number;
  running: number;
  usedMs: number;
  /** Breaks ties in favor of the one that has waited longest. */
  turn: number;
}

/** The parties that compete at one level. */
class Contest {
  readonly #parties = new Map<string, Party>();
  readonly #line = new SortedSet<Party>(
    (a, b) => a.running - b.running || a.usedMs - b.usedMs || a.turn - b.turn,
  );
  /** The `usedMs` that a party joins the line with, at least, so that idle time earns nothing. */
  #clock = 0;
  #turns = 0;

  get(id: string): Party | undefined {
    return this.#parties.get(id);
  }

  first(): Party | undefined {
    return this.#line.from(() => true).next().value as Party | undefined;
  }

  change(id: string, waiting: number, running: number, usedMs: number): void {
    const party = this.#parties.get(id) ?? { id, waiting: 0, running: 0, usedMs: 0, turn: 0 };
    if (party.waiting > 0) this.#line.delete(party);
    else party.usedMs = Math.max(party.usedMs, this.#clock);
    if (running > 0) this.#clock = Math.max(this.#clock, party.usedMs);
    if (running > 0 || party.waiting === 0) party.turn = ++this.#turns;
    party.waiting += waiting;
    party.running += running;
    party.usedMs += usedMs;
    if (party.waiting > 0) this.#line.add(party);
    if (party.waiting + party.running > 0) this.#parties.set(id, party);
    else this.#parties.delete(id);
  }
}
