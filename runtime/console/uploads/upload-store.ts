import type { Scope, Store, StoredStatus } from "../../contract/storage/store.js";
import { hostId } from "../../dispatch/hook.js";
import { namesIn, uploadsScope } from "../../host/plugins/missing-plugins.js";
import { fromBase64, toBase64 } from "./encoding.js";

/**
 * One tenant's uploads, as entries of the plugin `host`. The space `uploads` has the digest of each plugin's present
 * file, and is small enough to read with the tenant. The space `upload-files` has the files, by digest.
 */
export class UploadStore {
  readonly #store: Store;
  readonly #index: Scope;
  readonly #files: Scope;
  readonly #gates: Scope;

  constructor(store: Store, tenant: string) {
    this.#store = store;
    this.#index = { tenant, plugin: hostId, space: "uploads" };
    this.#files = { tenant, plugin: hostId, space: "upload-files" };
    this.#gates = uploadsScope(tenant);
  }

  /** The digest of each plugin's file, by its id. */
  async digests(): Promise<Map<string, string>> {
    const rows = await this.#store.scan(this.#index, {});
    return new Map(rows.map(({ key, json }) => [key, JSON.parse(json) as string]));
  }

  async file(digest: string): Promise<Uint8Array | undefined> {
    const json = await this.#store.get(this.#files, digest);
    return json === undefined ? undefined : fromBase64(JSON.parse(json) as string);
  }

  /** Call it before `put`, so that a node which cannot load the file knows which gates to close. */
  async addGates(id: string, hooks: readonly string[]): Promise<void> {
    const names = new Set([...namesIn(await this.#store.get(this.#gates, id)), ...hooks]);
    if (names.size > 0) await this.#store.set(this.#gates, id, JSON.stringify([...names]));
  }

  /** Makes a file the plugin's present one. Other nodes hear only of a status that is written, so one goes with it. */
  async put(id: string, status: StoredStatus, digest: string, file: Uint8Array): Promise<void> {
    const store = this.#store;
    const { tenant } = this.#index;
    const before = (await this.digests()).get(id);
    const json = JSON.stringify(digest);
    await store.set(this.#files, digest, JSON.stringify(toBase64(file)));
    if (store.setStatuses) {
      await store.setStatuses(tenant, new Map([[id, status]]), [{ ...this.#index, key: id, json }]);
    } else {
      await store.set(this.#index, id, json);
      await store.setStatus(tenant, id, status);
    }
    if (before !== undefined && before !== digest) await store.delete(this.#files, before);
  }

  /** Removes a plugin that is uninstalled, and tells the other nodes. */
  async delete(id: string): Promise<void> {
    const digest = (await this.digests()).get(id);
    await this.#store.delete(this.#index, id);
    await this.#store.setStatus(this.#index.tenant, id, "uninstalled");
    await this.#store.delete(this.#gates, id);
    if (digest !== undefined) await this.#store.delete(this.#files, digest);
  }
}
