import type { StoredStatus } from "../../contract/storage/store.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { TenantState } from "../tenants/tenant-state.js";
import { type Install, installIn, installsOf } from "./installs.js";

/** Changes to a tenant's record that are held until they are saved, so that many plugins cost one write. */
export class TenantWrites {
  readonly #host: HostInternals;
  readonly #state: TenantState;
  readonly #statuses = new Map<string, StoredStatus>();
  readonly #installs = new Map<string, Install>();

  constructor(host: HostInternals, state: TenantState) {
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
    if (JSON.stringify(after) !== JSON.stringify(before)) this.#installs.set(id, after);
  }

  async save(): Promise<void> {
    const { store, tenants } = this.#host;
    const { id: tenant, record } = this.#state;
    const scope = installsOf(tenant);
    const entries = [...this.#installs].map(([key, install]) => ({
      ...scope,
      key,
      json: JSON.stringify(install),
    }));
    const statuses = new Map(this.#statuses);
    // Other hosts hear only of a status that is written, so one goes with each entry that has one.
    for (const { key } of entries) {
      const status = this.statusOf(key);
      if (status) statuses.set(key, status);
    }
    this.#statuses.clear();
    this.#installs.clear();
    const count = statuses.size + entries.length;
    if (count === 0) return;

    if (store.setStatuses && statuses.size > 0 && count > 1) {
      await store.setStatuses(tenant, statuses, entries);
    } else {
      for (const { key, json } of entries) await store.set(scope, key, json);
      for (const [id, status] of statuses) await store.setStatus(tenant, id, status);
    }
    for (const [id, status] of statuses) record.plugins.set(id, status);
    for (const { key, json } of entries) record.installs?.set(key, json);
    tenants.align(this.#state);
  }
}
