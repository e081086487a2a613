import type { Install, Standing, TenantState } from "../host/extension.js";
import type { PluginRow } from "./api-types.js";
import { redactorOf, watcherOf } from "./monitoring.js";
import { settingsOf } from "./settings.js";
import { isRequired, type Site, stateOf } from "./site.js";

export async function listPlugins(site: Site): Promise<PluginRow[]> {
  const { host, core, tenant } = site;
  const infos = await host.plugins.list({ tenant });
  const state = await stateOf(site);
  const standings = core.standingsIn(state);
  const failing = await watcherOf(core)?.health(tenant);
  const rows = infos.flatMap((info) => {
    const standing = standings.get(info.id);
    return standing ? [{ info, standing, failure: failureOf(standing) }] : [];
  });
  const redact = await redactorOf(site, []);

  return Promise.all(
    rows.map(async ({ info, standing, failure }): Promise<PluginRow> => {
      const { id, entry, install, release, isRunning, obstacle } = standing;
      const error = info.error ?? failure?.message;
      const failedHook = obstacle?.cause?.hook ?? failure?.hook;
      const failedRole = core.catalog.hooks.find(({ name }) => name === failedHook)?.role;
      const settings = release ? await settingsOf(site, release) : [];
      const unfit = settings.filter(({ fault, isUnreadable }) => fault ?? isUnreadable);
      const failures = failing?.find(({ plugin }) => plugin === id)?.message;
      return {
        ...info,
        ...(error && { error: redact(error) }),
        ...(info.update?.error && { update: { ...info.update, error: redact(info.update.error) } }),
        required: isRequired(site, id),
        uploaded: entry?.tenant === tenant.id,
        running: isRunning,
        releases: [
          ...new Set([...(entry?.releases ?? []).map(({ version }) => version), ...(entry?.stored ?? [])]),
        ],
        ...(entry?.release && { defaultVersion: entry.release.version }),
        ...(install.publisher && { publisher: install.publisher }),
        ...(failedRole && { failedRole }),
        ...(failures && { failing: failures }),
        ...(obstacle?.kind === "paused" && {
          pausedUntil: new Date(install.pause?.until ?? 0).toISOString(),
        }),
        ...(obstacle && !isRunning && { blocks: gatesClosedBy(site, state, id) }),
        ...(unfit.length > 0 && { unfitSettings: unfit.map(({ key }) => key) }),
      };
    }),
  );
}

/** How the last try to enable a plugin failed, on whichever node, if that still says anything. */
function failureOf({ install: { failure }, target, isRunning }: Standing): Install["failure"] {
  return !isRunning && failure?.version === target?.version ? failure : undefined;
}

function gatesClosedBy({ core }: Site, state: TenantState, id: string): string[] {
  return core.registry.all
    .filter((set) => set.hook.rule.needsEveryPlugin && state.absentFrom(set).some((each) => each.id === id))
    .map(({ hook }) => hook.name);
}
