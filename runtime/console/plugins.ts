import type { PluginOwner } from "../host/internals/plugin-owner.js";
import { reading } from "../host/plugins/administration.js";
import { Refusal } from "../transports/http/refusal.js";
import type { PluginRow, Review } from "./api-types.js";
import { reviewOf } from "./review.js";
import { ownerIn, type Site, uploadsOf } from "./site.js";

export async function listPlugins(site: Site): Promise<PluginRow[]> {
  const { host, core, tenant } = site;
  const listed = await host.plugins.list({ tenant });
  const uploads = core.uploads && uploadsOf(site).of(tenant.id);
  // The host does not list a plugin that it lacks and the tenant has not installed. An upload must stay removable.
  for (const id of uploads?.keys() ?? [])
    if (!listed.some((each) => each.id === id)) listed.push({ id, version: "", status: "uninstalled" });
  return listed.map((info) => {
    const failure = uploads?.get(info.id)?.failure;
    return {
      ...info,
      ...(failure && { error: failure.message }),
      required: core.options.requiredPlugins?.includes(info.id) ?? false,
      uploaded: uploads?.has(info.id) ?? false,
    };
  });
}

export async function reviewPlugin(site: Site, id: string): Promise<Review> {
  const owner = await ownerIn(site, id);
  return reading(site.core, { tenant: site.tenant }, (state) => reviewOf(site.core, state, owner));
}

export async function enable(site: Site, id: string, consent: string): Promise<void> {
  checkConsent(await reviewPlugin(site, id), consent);
  await site.host.plugins.enable(id, { tenant: site.tenant });
}

/** An upload's file goes too. */
export async function uninstall(site: Site, id: string, deleteData: boolean): Promise<void> {
  const { host, core, tenant } = site;
  await host.plugins.uninstall(id, { tenant, deleteData });
  if (core.uploads && uploadsOf(site).of(tenant.id).has(id)) await uploadsOf(site).remove(tenant, id);
}

export async function reviewUpload(site: Site, file: Uint8Array): Promise<Review> {
  const { core, tenant } = site;
  const owner = await uploadsOf(site).inspect(tenant, file);
  return reading(core, { tenant }, (state) => reviewOf(core, state, owner, core.plugins.get(owner.id)));
}

/** Installs or updates an upload, and enables it unless the tenant had disabled it. */
export async function installUpload(site: Site, file: Uint8Array, consent: string): Promise<{ id: string }> {
  const { host, core, tenant } = site;
  const { id, isDisabled } = await uploadsOf(site).add(tenant, file, async (state, owner: PluginOwner) =>
    checkConsent(await reviewOf(core, state, owner), consent),
  );
  if (!isDisabled) await host.plugins.enable(id, { tenant });
  return { id };
}

function checkConsent(review: Review, given: string): void {
  if (review.consent === given) return;
  const message = `What ${review.id} asks for is not what was reviewed. Review it again.`;
  throw new Refusal(409, "InvalidParams", message);
}
