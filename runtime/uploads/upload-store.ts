import type { Scope, StatusEntry, Store } from "../contract/storage/store.js";
import { hostId } from "../dispatch/hook.js";
import { fromBase64, toBase64 } from "../transports/wire/base64.js";

/** A file that an upload had before its present one. */
export interface EarlierRelease {
  readonly version: string;
  readonly digest: string;
}

/** The files of one upload, by their digests. */
export interface Upload {
  readonly digest: string;
  /** Newest first. */
  readonly earlier: readonly EarlierRelease[];
}

const digestsOf = (upload: Upload | undefined): string[] =>
  upload ? [upload, ...upload.earlier].map(({ digest }) => digest) : [];

/**
 * One tenant's uploads, as entries of the plugin `host`. The space `uploads` has the digest of each plugin's present
 * file, and `upload-releases` its earlier ones. Both are small enough to read with the tenant. The space
 * `upload-files` has the files, by digest.
 */
export class UploadStore {
  readonly #store: Store;
  readonly #index: Scope;
  readonly #releases: Scope;
  readonly #files: Scope;

  constructor(store: Store, tenant: string) {
    this.#store = store;
    this.#index = { tenant, plugin: hostId, space: "uploads" };
    this.#releases = { tenant, plugin: hostId, space: "upload-releases" };
    this.#files = { tenant, plugin: hostId, space: "upload-files" };
  }

  /** By the plugin's id. */
  async list(): Promise<Map<string, Upload>> {
    const [present = [], releases = []] = await Promise.all(
      [this.#index, this.#releases].map((scope) => this.#store.scan(scope, {})),
    );
    const earlierOf = (id: string): EarlierRelease[] =>
      JSON.parse(releases.find(({ key }) => key === id)?.json ?? "[]") as EarlierRelease[];
    return new Map(
      present.map(({ key, json }) => {
        const digest = JSON.parse(json) as string;
        return [key, { digest, earlier: earlierOf(key).filter((each) => each.digest !== digest) }];
      }),
    );
  }

  async file(digest: string): Promise<Uint8Array | undefined> {
    const json = await this.#store.get(this.#files, digest);
    return json === undefined ? undefined : fromBase64(JSON.parse(json) as string);
  }

  /** Stores a plugin's new file, has `save` write the entries that name it, and deletes the files that are not kept. */
  async put(
    id: string,
    upload: Upload,
    file: Uint8Array,
    save: (entries: StatusEntry[]) => Promise<void>,
  ): Promise<void> {
    const before = (await this.list()).get(id);
    await this.#store.set(this.#files, upload.digest, JSON.stringify(toBase64(file)));
    await save([
      { ...this.#releases, key: id, json: JSON.stringify(upload.earlier) },
      { ...this.#index, key: id, json: JSON.stringify(upload.digest) },
    ]);
    for (const digest of digestsOf(before))
      if (!digestsOf(upload).includes(digest)) await this.#store.delete(this.#files, digest);
  }

  async delete(id: string): Promise<void> {
    const upload = (await this.list()).get(id);
    await this.#store.delete(this.#index, id);
    await this.#store.delete(this.#releases, id);
    for (const digest of digestsOf(upload)) await this.#store.delete(this.#files, digest);
  }
}
