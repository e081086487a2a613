import type { StatusEntry, Store, StoredStatus } from "../../contract/storage/store.js";
import type { Release } from "../plugin-table.js";
import { type Install, installIn, installsOf } from "./installs.js";
import type { Standings } from "./standings.js";
import type { TenantCache } from "./tenant-cache.js";
import type { TenantState } from "./tenant-state.js";

interface Parts {
  readonly store: Store;
  readonly standings: Standings;
  readonly tenants: TenantCache;
}

/** Changes to a tenant's record that are held until they are saved, so that many plugins cost one write. */
export class TenantWrites {
  readonly #host: Parts;
  readonly #state: TenantState;
  readonly #statuses = new Map<string, StoredStatus>();
  readonly #installs = new Map<string, Install>();

  constructor(host: Parts, state: TenantState) {
    this.#host = host;
    this.#state = state;
  }

  statusOf(id: string): StoredStatus | undefined {
    return this.#statuses.get(id) ?? this.#state.record.plugins.get(id);
  }

  installOf(id: string): Install {
    return this.#installs.get(id) ?? installIn(this.#state.record, id);
  }

  setStatus(id: string, status: StoredStatus): void {
    this.#statuses.set(id, status);
  }

  editInstall(id: string, edit: Install): void {
    const before = this.installOf(id);
    const after = { ...before, ...edit };
    if (JSON.stringify(after) !== JSON.stringify(before)) this.setInstall(id, after);
  }

  setInstall(id: string, install: Install): void {
    this.#installs.set(id, install);
  }

  /** Grants a release all that it asks for. */
  grant(release: Release): void {
    const grants = this.#host.standings.consent?.widened(release, this.installOf(release.id).grants);
    if (grants) this.editInstall(release.id, { grants });
  }

  /** Stores the changes, and with them any further entries of the tenant. */
  async save(further: readonly StatusEntry[] = []): Promise<void> {
    const { store, tenants } = this.#host;
    const tenant = this.#state.id;
    const installs = [...this.#installs].map(([key, install]) => ({
      ...installsOf(tenant),
      key,
      json: JSON.stringify(install),
    }));
    const statuses = new Map(this.#statuses);
    // Other hosts hear only of a status that is written, so one goes with each entry that has one.
    for (const { key } of installs) {
      const status = this.statusOf(key);
      if (status) statuses.set(key, status);
    }
    this.#statuses.clear();
    this.#installs.clear();
    const entries = [...installs, ...further];
    const count = statuses.size + entries.length;
    if (count === 0) return;

    if (store.setStatuses && statuses.size > 0 && count > 1) {
      await store.setStatuses(tenant, statuses, entries);
    } else {
      for (const { plugin, space, key, json } of entries)
        await store.set({ tenant, plugin, space }, key, json);
      for (const [id, status] of statuses) await store.setStatus(tenant, id, status);
    }
    const { record } = this.#state;
    for (const [id, status] of statuses) record.plugins.set(id, status);
    for (const { key, json } of installs) record.installs?.set(key, json);
    tenants.changed(this.#state);
  }
}
