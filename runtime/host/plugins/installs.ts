import type { Scope, TenantRecord } from "../../contract/storage/store.js";
import { hostId } from "../../dispatch/hook.js";
import type { Grants } from "../api/host-types.js";
import type { HostInternals } from "../internals/host-internals.js";
import type { PluginOwner } from "../internals/plugin-owner.js";

/** What a tenant keeps of a plugin besides its status. */
export interface Install {
  /** The newest version that has run on its data. Kept where the catalog has the role `upgrade`. */
  readonly version?: string | undefined;
  /** All that it has been granted. Kept under `requireConsent`. */
  readonly grants?: Grants | undefined;
}

/** Compares what plugins ask for with what they were granted. */
export interface Consent {
  /** What a plugin asks for beyond some grants, or `undefined` if nothing. */
  beyond(owner: PluginOwner, granted: Grants): Grants | undefined;
  /** The grants, with all that a plugin asks for added. */
  widened(owner: PluginOwner, granted: Grants | undefined): Grants;
}

export const installsOf = (tenant: string): Scope => ({ tenant, plugin: hostId, space: "installs" });

export const installIn = ({ installs }: TenantRecord, id: string): Install =>
  JSON.parse(installs?.get(id) ?? "{}") as Install;

/** Reads the versions and grants in tenants' records, and says what they call for. */
export class Installs {
  /** Set under `requireConsent`. */
  consent: Consent | undefined;
  readonly #host: HostInternals;

  constructor(host: HostInternals) {
    this.#host = host;
  }

  /** A tenant's record, with its `installs` if this host has a use for them. */
  async read(tenant: string): Promise<TenantRecord> {
    const { store, upgrades } = this.#host;
    const record = await store.readTenant(tenant);
    if (record.installs || !(upgrades || this.consent)) return record;
    const rows = await store.scan(installsOf(tenant), {});
    return { ...record, installs: new Map(rows.map(({ key, json }) => [key, json])) };
  }

  /** What the tenant has yet to consent to. A required plugin is the host's choice, not the tenant's. */
  newGrants(owner: PluginOwner, { grants }: Install): Grants | undefined {
    const isAsked = grants && !this.#host.options.requiredPlugins?.includes(owner.id);
    return isAsked ? this.consent?.beyond(owner, grants) : undefined;
  }

  /** Whether the tenant has no version recorded, or an older one than this. */
  isBehind(owner: PluginOwner, { version }: Install): boolean {
    const { upgrades } = this.#host;
    if (!upgrades?.isVersion(owner.version)) return false;
    return version === undefined || upgrades.isNewer(owner.version, version);
  }

  /** Whether an enabled plugin's record is to be brought up to date before it runs. */
  isOutdated(owner: PluginOwner, install: Install): boolean {
    return this.isBehind(owner, install) || (this.consent !== undefined && !install.grants);
  }
}
