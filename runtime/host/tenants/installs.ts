import { HookError } from "../../contract/hook-error.js";
import type { Row, Scope, Store, TenantRecord } from "../../contract/storage/store.js";
import { hostId } from "../../dispatch/hook.js";
import type { Grants } from "../api/host-types.js";

/** What a tenant keeps of a plugin besides its status. */
export interface Install {
  /** The newest version that has run on its data. Kept where the catalog has the role `upgrade`. */
  readonly version?: string | undefined;
  /** All that it has been granted. Kept under `requireConsent`. */
  readonly grants?: Grants | undefined;
  /** The version that the tenant runs in place of the default. */
  readonly pinned?: string | undefined;
  /** For an upload: who signed the file that has its data. Empty if nobody did. */
  readonly publisher?: string | undefined;
  /** Set by the console, so that every node can show it: how enabling this version failed. */
  readonly failure?:
    { readonly version: string; readonly hook: string | undefined; readonly message: string } | undefined;
  /** Set by a monitor: this version does not run before `until`, and has been paused `count` times in a row. */
  readonly pause?:
    | { readonly version: string; readonly until: number; readonly count: number; readonly reason: string }
    | undefined;
}

export const installsOf = (tenant: string): Scope => ({ tenant, plugin: hostId, space: "installs" });

/** The entry that closes a tenant to all requests while its data is moved. `reason` follows its id in a sentence. */
export const closureOf = (tenant: string, reason: string): Scope & Row => ({
  ...installsOf(tenant),
  key: hostId,
  json: JSON.stringify(reason),
});

/** A tenant's record, with its `installs`. Throws `TenantNotFound` if the tenant is closed. */
export async function readRecord(store: Store, tenant: string): Promise<TenantRecord> {
  const record = await store.readTenant(tenant);
  const installs =
    record.installs ??
    new Map((await store.scan(installsOf(tenant), {})).map(({ key, json }) => [key, json]));
  const closure = installs.get(hostId);
  if (closure)
    throw new HookError("TenantNotFound", `The tenant ${tenant} ${JSON.parse(closure) as string}.`);
  return { ...record, installs };
}

export const installIn = ({ installs }: TenantRecord, id: string): Install =>
  JSON.parse(installs?.get(id) ?? "{}") as Install;

/**
 * The key, among the installs, of the version that last ran. It is apart from the `Install`, so that it can be written
 * without the tenant's lock and without waking other nodes, which during a deploy would overwrite it in turn for ever.
 */
export const lastRunKey = (id: string): string => `ran:${id}`;

/** The version of a plugin that last ran in a tenant, if that is known. */
export function lastRunIn(record: TenantRecord, id: string): string | undefined {
  const json = record.installs?.get(lastRunKey(id));
  return json === undefined ? installIn(record, id).version : (JSON.parse(json) as string);
}
