import type { Owner, Registration } from "../dispatch/hook.js";
import { Histogram } from "./histogram.js";

const hourMs = 3_600_000;
const slotMs = hourMs / 6;
/** How many runs are a plugin's recent ones. */
const recentRuns = 20;
/** Past this many series in all, the tenants that have been quiet for longest are forgotten. */
const maxSeries = 50_000;
/** Open hooks have any number of names. Past this many, a release's further ones are counted under `*`. */
const maxHooks = 1000;
const maxSecrets = 16;

/** The runs of ten minutes. */
interface Slot {
  readonly start: number;
  readonly durations: Histogram;
  failures: number;
}

/** The runs of one hook's handlers, for one release in one tenant. Times are those of `performance.now`. */
export class Series {
  readonly release: ReleaseActivity;
  lastError: { readonly message: string; readonly at: number } | undefined = undefined;
  #slots: Slot[] = [];
  #latest: Slot | undefined = undefined;

  constructor(release: ReleaseActivity) {
    this.release = release;
  }

  slotAt(now: number): Slot {
    if (this.#latest && now - this.#latest.start < slotMs) return this.#latest;
    this.#latest = { start: now, durations: new Histogram(), failures: 0 };
    this.#slots = [...this.lastHour(now), this.#latest];
    return this.#latest;
  }

  lastHour(now: number): Slot[] {
    return this.#slots.filter(({ start }) => now - start < hourMs);
  }
}

/** What one release has done in one tenant. */
export class ReleaseActivity {
  readonly id: string;
  readonly version: string;
  readonly hooks = new Map<string, Series>();
  /** Its failures in a row. */
  streak = 0;
  /** It may have a pause on record, which its next run after that ends or renews. */
  mayBeOnTrial = true;
  /** A bit for each recent run, the latest lowest. A failure is 1. */
  #outcomes = 0;
  #runs = 0;
  #failedAt = 0;

  constructor({ id, version }: Owner) {
    this.id = id;
    this.version = version;
  }

  note(hasFailed: boolean, now: number): void {
    this.#outcomes = ((this.#outcomes << 1) | Number(hasFailed)) & ((1 << recentRuns) - 1);
    if (this.#runs < recentRuns) this.#runs++;
    if (hasFailed) this.#failedAt = now;
  }

  /** Its recent runs. Failures are no longer recent an hour after the last. */
  recent(now: number): { runs: number; failures: number } {
    const failures =
      now - this.#failedAt < hourMs ? this.#outcomes.toString(2).replaceAll("0", "").length : 0;
    return { runs: this.#runs, failures };
  }

  startAfresh(): void {
    this.streak = this.#outcomes = this.#runs = 0;
  }
}

/** What the plugins have done in one tenant. */
export class TenantActivity {
  readonly id: string;
  /** By `keyOf`. */
  readonly releases = new Map<string, ReleaseActivity>();
  /** By plugin: the secrets that it has last read or written, which the store may no longer have. */
  readonly secrets = new Map<string, string[]>();
  byHandler = new WeakMap<Registration, Series>();
  usedAt = performance.now();

  constructor(id: string) {
    this.id = id;
  }

  get size(): number {
    return [...this.releases.values()].reduce((sum, { hooks }) => sum + hooks.size, 1);
  }

  of(owner: Owner): ReleaseActivity | undefined {
    return this.releases.get(keyOf(owner));
  }

  noteSecret(plugin: string, secret: string): void {
    const known = this.secrets.get(plugin) ?? [];
    if (!known.includes(secret)) this.secrets.set(plugin, [secret, ...known].slice(0, maxSecrets));
  }

  forget(plugin: string): void {
    for (const [key, { id }] of this.releases) if (id === plugin) this.releases.delete(key);
    this.secrets.delete(plugin);
    this.byHandler = new WeakMap();
  }
}

const keyOf = ({ id, version }: Owner): string => `${id} ${version}`;

/** What the plugins have done on this node, in bounded memory. */
export class Activity {
  readonly tenants = new Map<string, TenantActivity>();
  #size = 0;
  /** The handlers of a dispatch all ask for the same. */
  #last: TenantActivity | undefined = undefined;

  in(tenant: string): TenantActivity {
    if (this.#last?.id === tenant) return this.#last;
    let found = this.tenants.get(tenant);
    if (!found) {
      this.#grow();
      this.tenants.set(tenant, (found = new TenantActivity(tenant)));
    }
    return (this.#last = found);
  }

  seriesOf(tenant: TenantActivity, handler: Registration, hook: string): Series {
    const { owner } = handler;
    const release = tenant.of(owner) ?? new ReleaseActivity(owner);
    tenant.releases.set(keyOf(owner), release);
    const name = release.hooks.has(hook) || release.hooks.size < maxHooks ? hook : "*";
    let series = release.hooks.get(name);
    if (!series) {
      release.hooks.set(name, (series = new Series(release)));
      this.#grow();
    }
    tenant.byHandler.set(handler, series);
    return series;
  }

  #grow(): void {
    if (++this.#size <= maxSeries) return;
    this.#size = 0;
    this.#last = undefined;
    for (const tenant of [...this.tenants.values()].sort((a, b) => b.usedAt - a.usedAt)) {
      if (this.#size < maxSeries / 2) this.#size += tenant.size;
      else this.tenants.delete(tenant.id);
    }
  }
}
