import type { HookError } from "../../contract/hook-error.js";
import { type Store, uninstalledError } from "../../contract/storage/store.js";
import { type Dispatch, removals } from "../../dispatch/dispatch.js";
import type { Owner } from "../../dispatch/hook.js";
import type { Suspension } from "../../dispatch/suspension.js";

const keyOf = (tenant: string, plugin: string): string => `${tenant}\0${plugin}`;

/** Cuts a plugin's running handlers off from a tenant that uninstalls it, so that they leave nothing behind. The host's own are cut off when the tenant is deleted. */
export class Uninstalls {
  readonly #store: Store;
  readonly #waiting: Iterable<Suspension>;
  /** The count of `removals` at the last uninstall, by tenant and plugin. */
  readonly #marks = new Map<string, number>();
  /** The writes that are under way, each with its tenant and plugin. */
  readonly #writes = new Map<Promise<unknown>, string>();

  constructor(store: Store, waiting: Iterable<Suspension>) {
    this.#store = store;
    this.#waiting = waiting;
  }

  /** The error for a handler whose plugin has been uninstalled since its dispatch began. */
  errorFor({ invocation: { tenantId }, removalsSeen }: Dispatch, { type, id }: Owner): HookError | undefined {
    if (this.#marks.size === 0 || type === "caller") return undefined;
    return (this.#marks.get(keyOf(tenantId, id)) ?? 0) > removalsSeen ? uninstalledError(id) : undefined;
  }

  /** Makes a handler's write, unless `errorFor` has an error. */
  async write<Result>(dispatch: Dispatch, owner: Owner, write: () => Promise<Result>): Promise<Result> {
    const error = this.errorFor(dispatch, owner);
    if (error) throw error;
    const writing = write();
    this.#writes.set(writing, keyOf(dispatch.invocation.tenantId, owner.id));
    try {
      return await writing;
    } finally {
      this.#writes.delete(writing);
    }
  }

  /** Aborts the handlers' signals, refuses their writes from now on, and waits for those that are under way. */
  async cutOff(tenant: string, plugin: string): Promise<void> {
    const key = keyOf(tenant, plugin);
    this.#marks.set(key, ++removals.count);
    for (const run of this.#running(tenant))
      if (run.dispatch.from.owner.id === plugin) run.abortHandler(uninstalledError(plugin));
    await Promise.allSettled([...this.#writes].flatMap(([writing, at]) => (at === key ? [writing] : [])));
  }

  /** Does the same for what another host has uninstalled in a tenant, or in any. */
  async follow(changed: string | undefined): Promise<void> {
    for (const tenant of new Set(
      this.#running(changed).map(({ dispatch }) => dispatch.invocation.tenantId),
    )) {
      const before = this.#running(tenant);
      const { plugins } = await this.#store.readTenant(tenant);
      // A handler that began during the read may belong to a newer install.
      const ids = this.#running(tenant).flatMap((run) =>
        before.includes(run) ? [run.dispatch.from.owner.id] : [],
      );
      for (const id of new Set(ids)) if (plugins.get(id) === "uninstalled") await this.cutOff(tenant, id);
    }
  }

  /** An install handler runs while its plugin is still recorded as uninstalled, so lifecycle handlers are left alone. */
  #running(tenant: string | undefined): Suspension[] {
    return [...this.#waiting].filter(
      ({ dispatch: { invocation, from } }) =>
        (tenant === undefined || invocation.tenantId === tenant) &&
        from.owner.type !== "caller" &&
        invocation.lifecycle?.plugin !== from.owner.id,
    );
  }
}
