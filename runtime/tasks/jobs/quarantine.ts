import type { Owned, Run } from "./job.js";

/** How long a run waits for its turn before it gives its place back and joins the queue again. */
const turnMs = 250;
/** How long a suspect that has joined the queue again still keeps new runs out. */
const claimMs = 1000;
/** A run that has lasted this long holds up no other, or one that never ends would stop its plugin for good. */
const patienceMs = 30_000;

/** A run that is under way, or a suspect that wants to be. */
interface Occupant {
  readonly tenant: string;
  readonly suspect: Run["suspect"];
  /** From then on, it is in nobody's way. */
  readonly until: number;
}

interface Ward {
  readonly running: Set<Occupant>;
  /** By tenant, the suspect that last had to wait. */
  readonly claims: Map<string, Occupant>;
  readonly sleepers: Set<() => void>;
}

/** Whether one of two runs of a plugin must not be under way beside the other. */
const clash = (a: Occupant, b: Occupant): boolean =>
  [a, b].some(({ suspect }) => suspect === "plugin" || (suspect === "tenant" && a.tenant === b.tenant));

/** Has each run that was under way in a guest's crash run alone on this node, so that a second crash ends no other. */
export class Quarantine {
  /** By plugin. */
  readonly #wards = new Map<string, Ward>();

  /** Waits briefly for a run's turn. Resolves to the function that ends it, or to nothing if the turn has not come. */
  async admit({ tenant, plugin }: Owned, { suspect }: Run): Promise<(() => void) | undefined> {
    for (const giveUpAt = Date.now() + turnMs; ;) {
      const now = Date.now();
      const ward = this.#wardOf(plugin, now);
      const self = { tenant: tenant.id, suspect, until: now + patienceMs };
      const others = suspect ? [...ward.running] : [...ward.running, ...ward.claims.values()];
      if (!others.some((other) => other.until > now && clash(self, other))) {
        if (suspect) ward.claims.delete(tenant.id);
        ward.running.add(self);
        return () => this.#leave(plugin, ward, self);
      }
      if (suspect) ward.claims.set(tenant.id, { ...self, until: now + claimMs });
      if (now >= giveUpAt) return undefined;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(wake, giveUpAt - now);
        function wake(): void {
          clearTimeout(timer);
          ward.sleepers.delete(wake);
          resolve();
        }
        ward.sleepers.add(wake);
      });
    }
  }

  #wardOf(plugin: string, now: number): Ward {
    const ward: Ward = this.#wards.get(plugin) ?? {
      running: new Set(),
      claims: new Map(),
      sleepers: new Set(),
    };
    for (const [tenant, { until }] of ward.claims) if (until <= now) ward.claims.delete(tenant);
    this.#wards.set(plugin, ward);
    return ward;
  }

  #leave(plugin: string, ward: Ward, occupant: Occupant): void {
    ward.running.delete(occupant);
    if (ward.running.size + ward.claims.size === 0) this.#wards.delete(plugin);
    for (const wake of ward.sleepers) wake();
  }
}
