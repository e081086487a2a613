import { HookError, type Issue } from "../contract/hook-error.js";
import { type Fields, isFields } from "../validation/fields.js";
import type { Setting } from "./api-types.js";
import { releaseIn, type Site } from "./site.js";

/** The settings that a plugin declares. Any others may be secrets that it never marked, so they stay out. */
export async function listSettings(site: Site, id: string): Promise<Setting[]> {
  const { plugin, settings: declared } = await releaseIn(site, id, "release");
  const secrets = await declared?.secrets(site.tenant.id);
  const settings = site.host.plugins.settings(id, { tenant: site.tenant });
  return Promise.all(
    Object.entries(plugin.settings ?? {}).map(async ([key, field]): Promise<Setting> => {
      const value = await settings.get(key);
      const isHidden = isFields(value) && value["secret"] === true;
      if (!isHidden) return { key, field, isHidden, value };
      return { key, field, isHidden, ...(secrets?.get(key) === undefined && { isUnreadable: true }) };
    }),
  );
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
