import { HookError, type Issue } from "../contract/hook-error.js";
import { storedSettings } from "../host/plugins/plugin-list.js";
import { isSecret, valueFault } from "../host/settings/fields.js";
import { decrypt, isEncrypted } from "../host/settings/secrets.js";
import { type Fields, isFields } from "../validation/fields.js";
import type { Setting } from "./api-types.js";
import { ownerIn, type Site } from "./site.js";

/** The settings that a plugin declares. Any others may be secrets that it never marked, so they stay out. */
export async function listSettings(site: Site, id: string): Promise<Setting[]> {
  const { plugin } = await ownerIn(site, id);
  const settings = site.host.plugins.settings(id, { tenant: site.tenant });
  return Promise.all(
    Object.entries(plugin.settings ?? {}).map(async ([key, field]): Promise<Setting> => {
      const value = await settings.get(key);
      const isHidden = isFields(value) && value["secret"] === true;
      if (!isHidden) return { key, field, isHidden, value };
      return { key, field, isHidden, ...((await isUnreadable(site, id, key)) && { isUnreadable: true }) };
    }),
  );
}

async function isUnreadable({ core, tenant }: Site, id: string, key: string): Promise<boolean> {
  const stored = await storedSettings(core, tenant.id, id).get(key);
  return isEncrypted(stored) && !(await decrypt(core.options.secretKeys ?? [], [tenant.id, id, key], stored));
}

/** Checks every value before it stores any, so that a form gets all its errors at once. */
export async function saveSettings(site: Site, id: string, values: Fields): Promise<Setting[]> {
  const { host, core, tenant } = site;
  const { plugin, restrictions } = await ownerIn(site, id);
  const fields = new Map(Object.entries(plugin.settings ?? {}));
  const takesSecrets = Boolean(core.options.secretKeys?.length || core.store.ephemeral);

  function faultOf(key: string, value: unknown): string | undefined {
    const field = fields.get(key);
    if (!field) return "is not a setting of this plugin";
    if (value === null)
      return field.required && field.default === undefined && !isSecret(field)
        ? "must not be empty"
        : undefined;
    if (isSecret(field) && !takesSecrets) return "cannot be stored, since this host has no secretKeys";
    return valueFault(field, value, restrictions?.matches);
  }

  const issues = Object.entries(values).flatMap(([key, value]): Issue | [] => {
    const message = faultOf(key, value);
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
