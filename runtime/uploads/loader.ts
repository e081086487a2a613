import { digestOf } from "../contract/digest.js";
import { HookError } from "../contract/hook-error.js";
import { KeyedMutex } from "../contract/keyed-mutex.js";
import { invalidPlugin } from "../contract/plugins/refusals.js";
import { tearDown } from "../contract/plugins/teardown.js";
import type { Plugin } from "../host/api/plugin-types.js";
import {
  type ExtensionHost,
  installIn,
  lastRunIn,
  type PluginEntry,
  type Release,
  type TenantFacts,
} from "../host/extension.js";
import { type Loading, tenantPlugin } from "./tenant-plugin.js";
import { type Upload, UploadStore } from "./upload-store.js";

const retryMs = 30_000;

/**
 * Keeps a host's plugins in step with the files in its store. A tenant's uploads are loaded whenever the tenant is
 * read, before any dispatch in it goes on.
 */
export class Loader {
  /** Held for a tenant while the host's table and the store may disagree about its uploads. */
  readonly turns = new KeyedMutex();

  readonly #host: ExtensionHost;
  readonly #loading: Loading;
  readonly #digests = new WeakMap<Release, string>();
  /** Why a file could not be loaded, by plugin id and digest, until it is to be tried again. */
  readonly #failures = new Map<string, HookError>();

  constructor(host: ExtensionHost, loading: Loading) {
    this.#host = host;
    this.#loading = loading;
  }

  /** It throws only if the store fails. */
  async sync(tenant: string, record: TenantFacts): Promise<void> {
    const { plugins, store } = this.#host;
    // Every upload has a status and an @ in its id, so most tenants cost no query.
    const mayHaveUploads = [...record.plugins.keys()].some((id) => id.includes("@", 1));
    if (!mayHaveUploads && plugins.ownedBy(tenant).length === 0) return;
    await this.turns.run(tenant, async () => {
      const uploads = await new UploadStore(store, tenant).list();
      for (const { id } of plugins.ownedBy(tenant)) if (!uploads.has(id)) this.set(id, undefined);
      for (const [id, upload] of uploads) await this.#restore(tenant, id, upload, record);
    });
  }

  /** What a file would be as this tenant's plugin. Throws if it would be refused. Nothing is kept. */
  async inspect(tenant: string, file: Uint8Array): Promise<Release> {
    const plugin = await this.pluginOf(tenant, file);
    let checked: Release | undefined;
    const place = (release: Release): never => {
      checked = release;
      throw invalidPlugin(release.id, "was loaded only to be reviewed");
    };
    await this.turns
      .run(tenant, () => this.#admit(tenant, plugin, place))
      .catch((error: unknown) => {
        if (!checked) throw error;
      });
    return checked as Release;
  }

  /** Loads a file that is not stored yet. */
  pluginOf(tenant: string, file: Uint8Array): Promise<Plugin> {
    return tenantPlugin(this.#host, this.#loading, tenant, file, (id) => !this.#host.plugins.get(id));
  }

  /** Adds a release beside those that are loaded. If it is refused, they stay as they are. */
  async add(tenant: string, plugin: Plugin, digest: string, isDefault: boolean): Promise<void> {
    const { id } = plugin;
    await this.#admit(tenant, plugin, (added) => {
      const entry = this.#host.plugins.get(id);
      const releases = [...(entry?.releases ?? []), added];
      this.#digests.set(added, digest);
      this.#failures.delete(`${id} ${digest}`);
      this.set(id, { id, tenant, release: isDefault ? added : entry?.release, releases });
    });
  }

  /** Not awaited: a release that leaves waits for the tenant's turn, of which this may be a part. */
  set(id: string, entry: PluginEntry | undefined): void {
    this.#host.keepAlive(this.#host.setPlugin(id, entry));
  }

  /** Loads the present file, and of the earlier ones only those that the tenant may run. */
  async #restore(tenant: string, id: string, upload: Upload, record: TenantFacts): Promise<void> {
    const { plugins } = this.#host;
    // The host's own plugin may have been given this id since.
    if (plugins.get(id) && plugins.get(id)?.tenant !== tenant) return;
    const release = await this.#releaseOf(tenant, id, upload.digest, true);
    if (release instanceof HookError) {
      // An older release may lack a gate of this one, so it goes too. The plugin is then missing: its gates close.
      const refusal = { version: "", error: release, handles: [] };
      if (plugins.get(id)?.refusal?.error !== release) this.set(id, { id, tenant, refusal, releases: [] });
      return;
    }
    const lastRun = record.plugins.get(id) === "enabled" ? lastRunIn(record, id) : undefined;
    const wanted = [installIn(record, id).pinned, lastRun];
    const releases = [release];
    for (const { version, digest } of upload.earlier) {
      const earlier = wanted.includes(version) && (await this.#releaseOf(tenant, id, digest, false));
      if (earlier && !(earlier instanceof HookError)) releases.push(earlier);
    }
    const stored = upload.earlier.map(({ version }) => version);
    const entry = plugins.get(id) as PluginEntry;
    const isSame =
      entry.release === release &&
      entry.releases.length === releases.length &&
      (entry.stored ?? []).join() === stored.join();
    if (!isSame) this.set(id, { id, tenant, release, releases, stored });
  }

  /** A stored file's release, loaded if need be, or why it cannot be. */
  async #releaseOf(
    tenant: string,
    id: string,
    digest: string,
    isDefault: boolean,
  ): Promise<Release | HookError> {
    const { plugins, store, logger, tenants } = this.#host;
    const key = `${id} ${digest}`;
    const loaded = (): Release | undefined =>
      plugins.get(id)?.releases.find((each) => this.#digests.get(each) === digest);
    const known = loaded() ?? this.#failures.get(key);
    if (known) return known;
    const stored = new UploadStore(store, tenant);
    const file = await stored.file(digest);
    // Another node may have replaced the file since the list was read.
    const present = file || !isDefault ? digest : ((await stored.list()).get(id)?.digest ?? digest);
    if (present !== digest) return this.#releaseOf(tenant, id, present, true);
    try {
      if (!file || (await digestOf(file)) !== digest)
        throw invalidPlugin(id, "has lost its file, or that is damaged. Upload it again");
      const plugin = await tenantPlugin(this.#host, this.#loading, tenant, file, () => false);
      if (plugin.id !== id) {
        await tearDown(plugin, logger);
        throw invalidPlugin(id, `has a file that loads as ${plugin.id}`);
      }
      await this.add(tenant, plugin, digest, isDefault);
      return loaded() as Release;
    } catch (err) {
      logger.error({ plugin: id, tenant, err }, `The uploaded plugin ${id} could not be loaded.`);
      this.#failures.set(key, err as HookError);
      setTimeout(() => this.#failures.delete(key) && tenants.invalidate(tenant), retryMs).unref?.();
      return err as HookError;
    }
  }

  async #admit(tenant: string, plugin: Plugin, place: (release: Release) => void): Promise<void> {
    await this.#host.admit(plugin, tenant, place).catch(async (error: unknown) => {
      await tearDown(plugin, this.#host.logger);
      throw error;
    });
  }
}
