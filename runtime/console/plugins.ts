import { checkConsent, reviewOf } from "../consent/review.js";
import { HookError } from "../contract/hook-error.js";
import { uploadsIn, uploadsOf } from "../uploads/tenant-uploads.js";
import type { FileCommands, Review } from "./api-types.js";
import { redactorOf } from "./monitoring.js";
import { isRequired, releaseIn, type Site, stateOf } from "./site.js";

export async function reviewPlugin(site: Site, id: string): Promise<Review> {
  return reviewOf(site.core, await stateOf(site), await releaseIn(site, id, "target"));
}

export async function enable(site: Site, id: string, consent: string): Promise<void> {
  checkConsent(await reviewPlugin(site, id), consent);
  await site.host.plugins
    .enable(id, { tenant: site.tenant })
    .catch((error: unknown) => noteFailure(site, error, id));
}

export function installUpload(
  site: Site,
  { consent, acceptPublisher }: FileCommands["uploads.install"]["input"],
  file: Uint8Array,
): Promise<{ id: string }> {
  return uploadsOf(site.host)
    .install(file, { tenant: site.tenant, consent, acceptPublisher: acceptPublisher === "true" })
    .catch((error: unknown) => noteFailure(site, error));
}

/** Stores a plugin's own failure to start, which the host remembers only on this node, and throws it again. */
async function noteFailure(site: Site, error: unknown, asked?: string): Promise<never> {
  const { core, tenant } = site;
  const id = error instanceof HookError ? (asked ?? error.plugin) : undefined;
  if (!(error instanceof HookError) || id === undefined) throw error;
  const message = (await redactorOf(site, [id]))(error.message);
  await core.change(tenant, async (state, writes) => {
    const { target, error: known } = core.standingsIn(state).get(id) ?? {};
    if (!target || known !== error.message) return;
    writes.editInstall(id, { failure: { version: target.version, hook: error.hook, message } });
    // Other nodes hear only of a status that is written.
    if (!writes.statusOf(id) && !state.isPending(id)) writes.setStatus(id, "uninstalled");
  });
  throw message === error.message ? error : new HookError(error.code, message, { plugin: id });
}

async function forgetFailure(site: Site, id: string): Promise<void> {
  if (site.core.standingsIn(await stateOf(site)).get(id)?.install.failure)
    await site.core.change(site.tenant, async (_, writes) => writes.editInstall(id, { failure: undefined }));
}

export async function disable(site: Site, id: string): Promise<void> {
  await site.host.plugins.disable(id, { tenant: site.tenant });
  await forgetFailure(site, id);
}

/** An upload's files go too. */
export async function uninstall(site: Site, id: string, deleteData: boolean): Promise<void> {
  const { host, core, tenant } = site;
  await (uploadsIn(core) ? uploadsOf(host) : host.plugins).uninstall(id, { tenant, deleteData });
  await forgetFailure(site, id);
}

/** With no version, it unpins. */
export async function pin(site: Site, id: string, version: string | undefined): Promise<void> {
  const { host, tenant } = site;
  if (isRequired(site, id))
    throw new HookError("PermissionDenied", `The host requires ${id}, and so chooses its release.`);
  await (version === undefined
    ? host.plugins.unpin(id, { tenant })
    : host.plugins.pin(id, version, { tenant }));
}
