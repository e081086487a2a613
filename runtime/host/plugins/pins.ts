import { HookError } from "../../contract/hook-error.js";
import { checkedOptions } from "../../contract/options.js";
import { invalidPlugin, notRegistered } from "../../contract/plugins/refusals.js";
import type { Tenant } from "../../contract/transport.js";
import type { Installation, PluginReleases } from "../api/host-types.js";
import type { Parts } from "../host-parts.js";
import type { Release } from "../plugin-table.js";
import { lastRunIn, readRecord } from "../tenants/installs.js";
import { targetOf } from "../tenants/standings.js";
import { type Standing, TenantState } from "../tenants/tenant-state.js";
import type { Lifecycle } from "./lifecycle.js";

const maxPage = 1000;

/** `host.plugins.pin`, and with no version `unpin`. */
export async function pin(
  { standings, tenants }: Parts<"standings" | "tenants">,
  lifecycle: Lifecycle,
  tenant: Tenant,
  id: string,
  pinned: string | undefined,
): Promise<void> {
  await lifecycle.change(tenant, async (state, writes) => {
    const all = standings.in(state);
    const { entry } = all.get(id) ?? {};
    // A pin can be removed also after its plugin has been.
    if (!(pinned === undefined ? all.has(id) : entry)) throw notRegistered(id);
    const versions = [...(entry?.releases.map(({ version }) => version) ?? []), ...(entry?.stored ?? [])];
    if (pinned !== undefined && !versions.includes(pinned))
      throw invalidPlugin(id, `has no release ${pinned}, only ${versions.join(", ") || "a refused one"}`);
    const next = targetOf(entry, { pinned });
    if (next) checkRequirements(next, all);
    if (writes.installOf(id).pinned !== pinned) writes.editInstall(id, { pinned, pause: undefined });
    // The next read loads a release that is only stored. No dispatch may begin between the two.
    if (!next) tenants.pluginsChanged(state.id);
  });
  tenants.invalidate(tenant.id);
  await tenants.load(tenant);
}

/** Refuses a release that would stop itself, or a plugin that runs beside it. */
function checkRequirements(next: Release, all: ReadonlyMap<string, Standing>): void {
  for (const { id, release, isRunning } of all.values()) {
    if (!isRunning || !release || id === next.id) continue;
    const refusal = (fault: string): HookError =>
      invalidPlugin(next.id, `cannot run as ${next.version} in this tenant, since ${fault}`);
    if (release.requires.get(next.id)?.(next) === false)
      throw refusal(`${id} requires ${release.plugin.requires?.[next.id]}`);
    if (next.requires.get(id)?.(release) === false)
      throw refusal(`it requires ${id} ${next.plugin.requires?.[id]}, and ${release.version} runs`);
  }
}

/** `host.plugins.installations`. It is no use of the tenants: nothing is loaded, installed or upgraded. */
export async function installations(
  { options, standings, store, tenants }: Parts<"options" | "standings" | "store" | "tenants">,
  id: string,
  page: Parameters<PluginReleases["installations"]>[1],
): ReturnType<PluginReleases["installations"]> {
  const { limit = 100, cursor = "" } = checkedOptions(page, ["limit", "cursor"]) ?? {};
  if (!Number.isInteger(limit) || limit < 1 || limit > maxPage || typeof cursor !== "string")
    throw new HookError(
      "InvalidParams",
      `The limit must be from 1 to ${maxPage}, and the cursor that of a page.`,
    );
  if (!store.listTenants)
    throw new HookError("NotImplemented", "This needs a store that has the method listTenants.");

  async function installationIn(tenant: string): Promise<Installation> {
    const record = await readRecord(store, tenant).catch((error: unknown) => {
      // It is being deleted or imported, which must not cost the others their page.
      if (!(error instanceof HookError && error.code === "TenantNotFound")) throw error;
    });
    if (!record) return { tenant, version: "", status: "uninstalled" };
    const state = Object.assign(new TenantState(tenant), { record });
    state.failures = tenants.states.get(tenant)?.failures;
    const { entry, release, status, isRunning, obstacle } = standings.in(state).get(id) ?? {};
    // An upload is not missing: this node loads it with its tenant.
    if (!entry && options.uploads && id.includes("@", 1)) {
      const version = lastRunIn(state.record, id) ?? "";
      return { tenant, version, status: status === "missing" ? "enabled" : (status ?? "uninstalled") };
    }
    // Until it is next used, a tenant that is yet to be upgraded has the release that it last ran.
    const last = !isRunning && obstacle?.kind === "pending" ? lastRunIn(state.record, id) : undefined;
    return { tenant, version: last ?? release?.version ?? "", status: status ?? "uninstalled" };
  }

  const items: Installation[] = [];
  for (let after = cursor; ;) {
    const wanted = limit - items.length;
    const ids = await store.listTenants({ after, limit: wanted + 1, plugin: id });
    const found = await Promise.all(ids.slice(0, wanted).map(installationIn));
    items.push(...found.filter(({ status }) => status !== "uninstalled"));
    if (ids.length <= wanted) return { items };
    after = ids[wanted - 1] as string;
    if (items.length === limit) return { items, cursor: after };
  }
}
