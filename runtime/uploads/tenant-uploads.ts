import type { Review } from "../consent/review-types.js";
import { checkConsent, identityOf, reviewOf } from "../consent/review.js";
import { digestOf } from "../contract/digest.js";
import { HookError } from "../contract/hook-error.js";
import { KeyedMutex } from "../contract/keyed-mutex.js";
import { optionsFault } from "../contract/options.js";
import { invalidPlugin } from "../contract/plugins/refusals.js";
import type { Tenant, TenantOption } from "../contract/transport.js";
import type { AddOnOption, Connectable, Host } from "../host/api/host-types.js";
import {
  type Extension,
  type ExtensionHost,
  extensionHostOf,
  lastRunIn,
  type Release,
  type TenantFacts,
  type TenantState,
  type TenantWrites,
} from "../host/extension.js";
import { publisherOf } from "../transports/guest/signature.js";
import { checkedLimit } from "../transports/wire/limits.js";
import { Loader } from "./loader.js";
import { dataUnder, isPublisher } from "./publishers.js";
import type { Loading } from "./tenant-plugin.js";
import { type EarlierRelease, UploadStore } from "./upload-store.js";

/** The options of `uploadedPlugins`. */
export interface UploadOptions extends Loading {
  /** How many uploaded plugins a tenant may have. Default: 20. */
  readonly maxPlugins?: number | undefined;
  /** The size of the largest file. Default: 8 MiB. */
  readonly maxBytes?: number | undefined;
}

/** What an administrator has said to a review. */
interface Agreement {
  /** The review's `consent`. */
  readonly consent: string;
  /** The file may have the data and secrets of another publisher's. */
  readonly acceptPublisher?: boolean | undefined;
}

/** A host's uploads, for an application that has its own screens. */
export interface Uploads {
  /** What a file asks for. Throws `InvalidPlugin` if it would be refused. Nothing is kept. */
  review(file: Uint8Array, options?: TenantOption): Promise<Review>;
  /** Installs or updates an upload, and enables it unless the tenant had disabled it. */
  install(file: Uint8Array, options: TenantOption & Agreement): Promise<{ id: string }>;
  /** As `host.plugins.uninstall`, and an upload's files go too. */
  uninstall(
    id: string,
    options?: TenantOption & { readonly deleteData?: boolean | undefined },
  ): Promise<void>;
}

/** With the present one. */
const keptReleases = 3;

/** For the option `uploads` of `createHost`: lets each tenant's administrator install plugins for that tenant alone. */
export function uploadedPlugins(options: UploadOptions): AddOnOption {
  const fault = optionsFault(options, ["load", "refuse", "publishers", "maxPlugins", "maxBytes"]);
  if (fault !== undefined) throw new TypeError(fault);
  if (typeof options?.load !== "function")
    throw new TypeError("The option load is required, as in (file) => sandboxedPlugin(file).");
  if (options.refuse !== undefined && typeof options.refuse !== "function")
    throw new TypeError("The option refuse must be a function: (plugin, tenant) => reason.");
  const { publishers = [] } = options;
  if (!Array.isArray(publishers) || !publishers.every(isPublisher))
    throw new TypeError(
      "The option publishers must list fingerprints, as pack --sign prints them, or public keys as PEM.",
    );
  const maxPlugins = checkedLimit("maxPlugins", options.maxPlugins ?? 20);
  const maxBytes = checkedLimit("maxBytes", options.maxBytes ?? 8 * 1024 * 1024);
  return { attach: (host: ExtensionHost) => new TenantUploads(host, options, maxPlugins, maxBytes) };
}

/** The uploads of a host that has the option `uploads`. */
export function uploadsOf(host: Connectable): Uploads {
  const core = extensionHostOf(host, "uploadsOf");
  const uploads = requireUploads(core);
  const { plugins } = host as Host;
  return {
    review: (file, options) => core.inTenant(options, (tenant) => uploads.review(tenant, file)),
    install: (file, options) =>
      core.inTenant(
        options,
        async (tenant) => {
          const { id, isDisabled } = await uploads.add(tenant, file, options ?? {});
          if (!isDisabled) await plugins.enable(id, { tenant });
          // The next read unloads the release that this one has replaced.
          core.tenants.invalidate(tenant.id);
          return { id };
        },
        ["tenant", "consent", "acceptPublisher"],
      ),
    async uninstall(id, options) {
      await plugins.uninstall(id, options);
      await core.inTenant({ tenant: options?.tenant }, (tenant) =>
        uploads.remove(tenant, id, options?.deleteData === true),
      );
    },
  };
}

/** A host's extension for uploads, if it has one. */
export const uploadsIn = ({ extensions }: Pick<ExtensionHost, "extensions">): TenantUploads | undefined =>
  extensions.find((each): each is TenantUploads => "maxUploadBytes" in each);

export function requireUploads(host: Pick<ExtensionHost, "extensions">): TenantUploads {
  const uploads = uploadsIn(host);
  if (uploads) return uploads;
  throw new HookError("NotImplemented", "This host takes no uploaded plugins.");
}

/** Changes tenants' uploads, each in its tenant's turn. */
class TenantUploads implements Extension {
  readonly maxUploadBytes: number;
  readonly #host: ExtensionHost;
  readonly #loader: Loader;
  readonly #maxPlugins: number;
  /** Loading a file runs its code, so a tenant gets to load one at a time. */
  readonly #inspections = new KeyedMutex();

  constructor(host: ExtensionHost, loading: Loading, maxPlugins: number, maxBytes: number) {
    this.#host = host;
    this.#loader = new Loader(host, loading);
    this.#maxPlugins = maxPlugins;
    this.maxUploadBytes = maxBytes;
  }

  tenantRead(tenant: string, record: TenantFacts): Promise<void> {
    return this.#loader.sync(tenant, record);
  }

  async review(tenant: Tenant, file: Uint8Array): Promise<Review> {
    const release = await this.#inspect(tenant, file);
    return this.#reviewOf(await this.#host.tenants.load(tenant), release, file);
  }

  /** Stores a file as a new plugin or a new release. */
  async add(
    tenant: Tenant,
    file: Uint8Array,
    agreed: Agreement,
  ): Promise<{ id: string; isDisabled: boolean }> {
    const inspected = await this.#inspect(tenant, file);
    const { id } = inspected;
    let isDisabled = false;
    await this.#host.change(tenant, async (state, writes) => {
      this.#checkRoom(tenant.id, id);
      const review = await this.#reviewOf(state, inspected, file);
      checkConsent(review, agreed.consent);
      const isHandedOver = review.existingData?.isOtherPublisher === true;
      if (isHandedOver && agreed.acceptPublisher !== true) throw otherPublisher(review);
      writes.editInstall(id, { publisher: review.publisher ?? "" });
      isDisabled = writes.statusOf(id) === "disabled";
      await this.#loader.turns.run(tenant.id, () =>
        this.#store(state, writes, inspected, file, isHandedOver),
      );
    });
    return { id, isDisabled };
  }

  /** Deletes the files of an upload that the tenant has uninstalled. */
  async remove(tenant: Tenant, id: string, isDataDeleted: boolean): Promise<void> {
    const { guardedHooks, plugins, store } = this.#host;
    if (plugins.get(id)?.tenant !== tenant.id) {
      // The files may have gone earlier, and the data only now.
      if (isDataDeleted)
        await this.#host.change(tenant, async (_, writes) => {
          if (writes.statusOf(id) === "uninstalled") writes.editInstall(id, { publisher: undefined });
        });
      return;
    }
    await this.#host.change(tenant, (_, writes) =>
      this.#loader.turns.run(tenant.id, async () => {
        if (writes.statusOf(id) !== "uninstalled") throw invalidPlugin(id, "has been installed again");
        await new UploadStore(store, tenant.id).delete(id);
        await guardedHooks.forget(id, tenant.id);
        this.#loader.set(id, undefined);
        if (isDataDeleted) writes.editInstall(id, { publisher: undefined });
        // Other nodes hear only of a status that is written.
        writes.setStatus(id, "uninstalled");
      }),
    );
  }

  async #store(
    state: TenantState,
    writes: TenantWrites,
    release: Release,
    file: Uint8Array,
    isHandedOver: boolean,
  ): Promise<void> {
    const { guardedHooks, plugins, store } = this.#host;
    const { id, version } = release;
    const stored = new UploadStore(store, state.id);
    const digest = await digestOf(file);
    const before = (await stored.list()).get(id);
    const replaced = plugins.get(id)?.release;
    // The code of an earlier publisher must not get what the new one stores.
    const known = isHandedOver
      ? []
      : before && [
          ...(replaced ? [{ version: replaced.version, digest: before.digest }] : []),
          ...before.earlier,
        ];
    const earlier = kept(
      (known ?? []).filter((each) => each.version !== version),
      lastRunIn(state.record, id),
    );

    // This node takes it first, as the last check. If a write then fails, the next read brings the stored one back.
    await this.#loader.add(state.id, await this.#loader.pluginOf(state.id, file), digest, true);
    // Before any node hears of it: one that cannot load the file must know which gates to close.
    await guardedHooks.record(state.id);
    const status = writes.statusOf(id) ?? "uninstalled";
    if (status === "enabled") writes.grant(release);
    writes.editInstall(id, { pinned: undefined, pause: undefined });
    writes.setStatus(id, status);
    await stored.put(id, { digest, earlier }, file, (entries) => writes.save(entries));
  }

  async #inspect(tenant: Tenant, file: Uint8Array): Promise<Release> {
    if (!ArrayBuffer.isView(file) || file.length > this.maxUploadBytes)
      throw new HookError(
        "InvalidParams",
        `The file must be bytes, up to the limit of ${this.maxUploadBytes}.`,
      );
    await this.#host.tenants.load(tenant);
    const release = await this.#inspections.run(tenant.id, () => this.#loader.inspect(tenant.id, file));
    this.#checkRoom(tenant.id, release.id);
    return release;
  }

  async #reviewOf(state: TenantState, release: Release, file: Uint8Array): Promise<Review> {
    const replaced = this.#host.standingsIn(state).get(release.id)?.release;
    const review = await reviewOf(this.#host, state, release);
    const publisher = await publisherOf(file);
    const existingData = await dataUnder(this.#host.store, state, release.id, publisher);
    return {
      ...review,
      ...(replaced && { replaces: identityOf(replaced) }),
      ...(publisher && { publisher, consent: await digestOf(`${review.consent} ${publisher}`) }),
      ...(existingData && { existingData }),
    };
  }

  #checkRoom(tenant: string, id: string): void {
    const { plugins } = this.#host;
    if (plugins.get(id) || plugins.ownedBy(tenant).length < this.#maxPlugins) return;
    throw invalidPlugin(id, `would pass the limit of ${this.#maxPlugins} uploads. Uninstall one first`);
  }
}

function otherPublisher({ id, publisher, existingData }: Review): HookError {
  const by = (signer: string | undefined): string => (signer ? `signed by ${signer}` : "not signed");
  const fault = `is ${by(publisher)}, and its data and secrets come from a file that was ${by(existingData?.publisher)}`;
  return invalidPlugin(id, `${fault}. Accept the other publisher, or first uninstall it with its data`);
}

/** The newest of some releases. The one that last ran is among them, however many have failed to start since. */
function kept(releases: readonly EarlierRelease[], lastRun: string | undefined): EarlierRelease[] {
  const first = releases.toSorted((a, b) => Number(b.version === lastRun) - Number(a.version === lastRun));
  return releases.filter((each) => first.indexOf(each) < keptReleases - 1);
}
