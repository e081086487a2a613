import { HookError } from "../../contract/hook-error.js";
import { KeyedMutex } from "../../contract/keyed-mutex.js";
import { optionsFault } from "../../contract/options.js";
import type { TenantRecord } from "../../contract/storage/store.js";
import type { Tenant } from "../../contract/transport.js";
import type { Registration } from "../../dispatch/hook.js";
import type { UploadedPlugins } from "../../host/api/host-types.js";
import type { Plugin } from "../../host/api/plugin-types.js";
import type { HostCore } from "../../host/host-core.js";
import type { Uploads } from "../../host/internals/feature-parts.js";
import type { PluginOwner } from "../../host/internals/plugin-owner.js";
import { inTenant, reading } from "../../host/plugins/administration.js";
import { invalidPlugin } from "../../host/plugins/manifest.js";
import { matters } from "../../host/plugins/missing-plugins.js";
import { register, tearDown } from "../../host/plugins/registration.js";
import { retire, swap } from "../../host/plugins/replacement.js";
import { Transitions } from "../../host/plugins/transitions.js";
import type { TenantState } from "../../host/tenants/tenant-state.js";
import { checkedLimit } from "../../transports/wire/limits.js";
import { digestOf } from "./encoding.js";
import { dryRun, type Loading, tenantPlugin } from "./tenant-plugin.js";
import { UploadStore } from "./upload-store.js";

/** The options of `uploadedPlugins`. */
export interface UploadOptions extends Loading {
  /** How many uploaded plugins a tenant may have. Default: 20. */
  readonly maxPlugins?: number | undefined;
  /** The size of the largest file. Default: 8 MiB. */
  readonly maxBytes?: number | undefined;
}

/** What this node has made of an upload. */
interface Loaded {
  readonly digest: string;
  /** Why it is not registered. */
  readonly failure?: HookError;
  /** It failed so lately that it is not tried again yet. */
  isWaiting?: boolean;
}

const retryMs = 30_000;

/** For the option `uploads` of `createHost`: lets each tenant's administrator install plugins for that tenant alone. */
export function uploadedPlugins(options: UploadOptions): UploadedPlugins {
  const fault = optionsFault(options, ["load", "refuse", "maxPlugins", "maxBytes"]);
  if (fault !== undefined) throw new TypeError(fault);
  if (typeof options?.load !== "function")
    throw new TypeError("The option load is required, as in (file) => sandboxedPlugin(file).");
  if (options.refuse !== undefined && typeof options.refuse !== "function")
    throw new TypeError("The option refuse must be a function: (plugin, tenant) => reason.");
  const maxPlugins = checkedLimit("maxPlugins", options.maxPlugins ?? 20);
  const maxBytes = checkedLimit("maxBytes", options.maxBytes ?? 8 * 1024 * 1024);
  return { attach: (host: HostCore) => new TenantUploads(host, options, maxPlugins, maxBytes) };
}

/**
 * Keeps a host's plugins in step with the files in its store. A tenant's uploads are loaded whenever the tenant is
 * read, before any dispatch in it goes on, and they change only in that tenant's turn.
 */
export class TenantUploads implements Uploads {
  readonly maxBytes: number;
  readonly #host: HostCore;
  readonly #loading: Loading;
  readonly #maxPlugins: number;
  readonly #loaded = new Map<string, Map<string, Loaded>>();
  /** Loading a file runs its code, so a tenant gets to load one at a time. */
  readonly #inspections = new KeyedMutex();

  constructor(host: HostCore, loading: Loading, maxPlugins: number, maxBytes: number) {
    this.#host = host;
    this.#loading = loading;
    this.#maxPlugins = maxPlugins;
    this.maxBytes = maxBytes;
  }

  /** The uploads of a tenant that has been read, by id. */
  of(tenant: string): ReadonlyMap<string, Loaded> {
    return this.#loaded.get(tenant) ?? new Map();
  }

  async load(tenant: string, record: TenantRecord): Promise<void> {
    // Every upload has a status and an @ in its id, so most tenants cost no query.
    if (!this.#loaded.has(tenant) && ![...record.plugins.keys()].some((id) => id.includes("@", 1))) return;
    const stored = new UploadStore(this.#host.store, tenant);
    const digests = await stored.digests();
    for (const id of this.of(tenant).keys()) if (!digests.has(id)) this.#drop(tenant, id);
    for (const [id, digest] of digests) {
      if (this.#isCurrent(tenant, id, digest)) continue;
      const file = await stored.file(digest);
      // Another node may have replaced the file since the digests were read.
      if (!file && (await stored.digests()).get(id) !== digest) return this.load(tenant, record);
      await this.#restore(tenant, id, digest, file).catch((failure: HookError) =>
        this.#fail(tenant, id, digest, failure),
      );
    }
  }

  /** What a file would be as this tenant's plugin. Throws if it would be refused. Nothing is kept. */
  async inspect(tenant: Tenant, file: Uint8Array): Promise<PluginOwner> {
    const host = this.#host;
    return reading(host, { tenant }, async () => {
      const owner = await this.#inspections.run(tenant.id, async () =>
        dryRun(host, await tenantPlugin(host, this.#loading, tenant.id, file)),
      );
      const own = owner.id.slice(0, owner.id.lastIndexOf("@"));
      const isUpdate = this.of(tenant.id).has(owner.id);
      // It would replace nothing, but its administrator would think that it had.
      if (!isUpdate && (host.refused.has(own) || (host.plugins.has(own) && !host.plugins.get(own)?.tenant)))
        throw invalidPlugin(own, "is one of the host's own, which an upload cannot replace");
      this.#checkRoom(tenant.id, owner.id);
      return owner;
    });
  }

  /** Stores a file as a new plugin or a new version, once `approve` has passed what it asks for. */
  async add(
    tenant: Tenant,
    file: Uint8Array,
    approve: (state: TenantState, owner: PluginOwner) => Promise<void>,
  ): Promise<{ id: string; isDisabled: boolean }> {
    const host = this.#host;
    const inspected = await this.inspect(tenant, file);
    const { id } = inspected;
    const digest = await digestOf(file);
    let isDisabled = false;
    await this.#change(tenant, async (state) => {
      this.#checkRoom(tenant.id, id);
      await approve(state, inspected);
      // This node takes it first, as the last check. If a write then fails, the next read brings the stored one back.
      await this.#admit(tenant.id, digest, await tenantPlugin(host, this.#loading, tenant.id, file));
      const stored = new UploadStore(host.store, tenant.id);
      await stored.addGates(id, this.#gatesOf(id));
      const status = state.record.plugins.get(id) ?? "uninstalled";
      if (status === "enabled") {
        // Granted before any node sees the new version, which would otherwise close its gates until it is.
        const transitions = new Transitions(host.lifecycle, state, tenant);
        transitions.consent(id);
        await transitions.save();
      }
      await stored.put(id, status, digest, file);
      isDisabled = status === "disabled";
    });
    return { id, isDisabled };
  }

  /** Deletes the file of an upload that the tenant has uninstalled. */
  remove(tenant: Tenant, id: string): Promise<void> {
    return this.#change(tenant, async ({ record }) => {
      if (record.plugins.get(id) !== "uninstalled") throw invalidPlugin(id, "has been installed again");
      await new UploadStore(this.#host.store, tenant.id).delete(id);
      this.#drop(tenant.id, id);
    });
  }

  #change(tenant: Tenant, work: (state: TenantState) => Promise<void>): Promise<void> {
    return inTenant(this.#host, { tenant }, () => this.#host.tenants.change(tenant, work));
  }

  #checkRoom(tenant: string, id: string): void {
    const uploads = this.of(tenant);
    if (uploads.has(id) || uploads.size < this.#maxPlugins) return;
    throw invalidPlugin(id, `would pass the limit of ${this.#maxPlugins} uploads. Uninstall one first`);
  }

  #isCurrent(tenant: string, id: string, digest: string): boolean {
    const loaded = this.of(tenant).get(id);
    return loaded?.digest === digest && (loaded.isWaiting ?? this.#host.plugins.has(id));
  }

  async #restore(tenant: string, id: string, digest: string, file: Uint8Array | undefined): Promise<void> {
    if (!file || (await digestOf(file)) !== digest)
      throw invalidPlugin(id, "has lost its file, or that is damaged. Upload it again");
    const plugin = await tenantPlugin(this.#host, this.#loading, tenant, file);
    if (plugin.id === id) return this.#admit(tenant, digest, plugin);
    await tearDown(this.#host, plugin);
    throw invalidPlugin(id, `has a file that loads as ${plugin.id}`);
  }

  /** Registers a plugin, in the place of its older version if there is one. If it is refused, that one stays. */
  async #admit(tenant: string, digest: string, plugin: Plugin): Promise<void> {
    const host = this.#host;
    this.#holdDispatches(tenant);
    try {
      if (host.plugins.has(plugin.id)) this.#retire(await swap(host, plugin));
      else await register(host, plugin);
    } catch (error) {
      await tearDown(host, plugin);
      throw error;
    }
    this.#note(tenant, plugin.id, { digest });
  }

  /** An older version may lack a gate of the stored one, so it goes too. The plugin is then missing: its gates close. */
  #fail(tenant: string, id: string, digest: string, failure: HookError): void {
    const { logger, tenants } = this.#host;
    this.#drop(tenant, id);
    const loaded = { digest, failure, isWaiting: true };
    this.#note(tenant, id, loaded);
    logger.error({ plugin: id, tenant, err: failure }, `The uploaded plugin ${id} could not be loaded.`);
    setTimeout(() => {
      loaded.isWaiting = false;
      tenants.invalidate(tenant);
    }, retryMs).unref?.();
  }

  #drop(tenant: string, id: string): void {
    const { plugins, registry } = this.#host;
    const owner = plugins.get(id);
    const uploads = this.#loaded.get(tenant);
    if (uploads?.delete(id) && uploads.size === 0) this.#loaded.delete(tenant);
    if (owner?.tenant !== tenant) return;
    this.#holdDispatches(tenant);
    registry.withdraw(owner);
    plugins.delete(id);
    this.#retire(owner);
  }

  #note(tenant: string, id: string, loaded: Loaded): void {
    this.#loaded.set(tenant, (this.#loaded.get(tenant) ?? new Map<string, Loaded>()).set(id, loaded));
  }

  /** Has this tenant's dispatches, even those about to begin, wait until it has been read again. No other's wait. */
  #holdDispatches(tenant: string): void {
    const { tenants } = this.#host;
    tenants.invalidate(tenant);
    Object.assign(tenants.states.get(tenant) ?? {}, { epoch: -1 });
  }

  /** Not awaited: it waits for the tenant's turn, of which this is a part. */
  #retire(old: PluginOwner | undefined): void {
    const host = this.#host;
    if (old)
      host.guard(undefined, () => retire(host, old)).catch((error: HookError) => host.logFailure(error));
  }

  #gatesOf(id: string): string[] {
    const guards = ({ owner, errorPolicy }: Registration): boolean =>
      owner.id === id && errorPolicy === "abort";
    return this.#host.registry.all
      .filter((set) => matters(set) && set.shared.some(guards))
      .map(({ hook }) => hook.name);
  }
}
