import { checkConsent, reviewOf } from "../consent/review.js";
import { uploadsIn, uploadsOf } from "../uploads/tenant-uploads.js";
import type { PluginRow, Review } from "./api-types.js";
import { releaseIn, type Site, stateOf } from "./site.js";

export async function listPlugins(site: Site): Promise<PluginRow[]> {
  const { host, core, tenant } = site;
  const standings = core.standingsIn(await stateOf(site));
  return (await host.plugins.list({ tenant })).map((info) => {
    const { entry, install } = standings.get(info.id) ?? {};
    return {
      ...info,
      required: core.options.requiredPlugins?.includes(info.id) ?? false,
      uploaded: entry?.tenant === tenant.id,
      ...(install?.publisher && { publisher: install.publisher }),
    };
  });
}

export async function reviewPlugin(site: Site, id: string): Promise<Review> {
  return reviewOf(site.core, await stateOf(site), await releaseIn(site, id, "target"));
}

export async function enable(site: Site, id: string, consent: string): Promise<void> {
  checkConsent(await reviewPlugin(site, id), consent);
  await site.host.plugins.enable(id, { tenant: site.tenant });
}

/** An upload's files go too. */
export function uninstall({ host, core, tenant }: Site, id: string, deleteData: boolean): Promise<void> {
  return (uploadsIn(core) ? uploadsOf(host) : host.plugins).uninstall(id, { tenant, deleteData });
}
