import { HookError, type Issue } from "../contract/hook-error.js";
import type { Release } from "../host/extension.js";
import { type Fields, isFields } from "../validation/fields.js";
import type { Setting } from "./api-types.js";
import { releaseIn, type Site } from "./site.js";

export async function listSettings(site: Site, id: string): Promise<Setting[]> {
  return settingsOf(site, await releaseIn(site, id, "release"));
}

/** The settings that a release declares. Any others may be secrets that it never marked, so they stay out. */
export async function settingsOf({ host, core, tenant }: Site, release: Release): Promise<Setting[]> {
  const { id, plugin, settings: declared } = release;
  if (!declared) return [];
  const entries = await host.plugins.settings(id, { tenant }).list();
  const values = new Map(entries.map(({ key, value }) => [key, value]));
  const isSecret = (value: unknown): boolean => isFields(value) && value["secret"] === true;
  const secrets = [...values.values()].some(isSecret) ? await declared.secrets(tenant.id) : undefined;
  // Otherwise `faultOf` speaks of the lack of keys, and not of the value.
  const takesSecrets = Boolean(core.options.secretKeys?.length || core.store.ephemeral);

  return Object.entries(plugin.settings ?? {}).map(([key, field]): Setting => {
    const isHidden = isSecret(values.get(key));
    const value = isHidden ? secrets?.get(key) : values.get(key);
    const fault = value !== undefined && (!isHidden || takesSecrets) && declared.faultOf(key, value);
    return {
      key,
      field,
      isHidden,
      ...(isHidden ? value === undefined && { isUnreadable: true } : { value }),
      ...(fault && { fault }),
    };
  });
}

/** Checks every value before it stores any, so that a form gets all its errors at once. */
export async function saveSettings(site: Site, id: string, values: Fields): Promise<Setting[]> {
  const { host, tenant } = site;
  const declared = (await releaseIn(site, id, "release")).settings;
  const issues = Object.entries(values).flatMap(([key, value]): Issue | [] => {
    const message = declared ? declared.faultOf(key, value) : "is not a setting of this plugin";
    return message ? { path: `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`, message } : [];
  });
  if (issues.length > 0)
    throw new HookError("InvalidParams", "Some values do not fit, so none was saved.", {
      plugin: id,
      issues,
    });

  const settings = host.plugins.settings(id, { tenant });
  for (const [key, value] of Object.entries(values))
    await (value === null ? settings.delete(key) : settings.set(key, value));
  return listSettings(site, id);
}
