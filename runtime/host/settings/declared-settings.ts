import { HookError } from "../../contract/hook-error.js";
import type { Owner } from "../../dispatch/hook.js";
import type { SettingField, SettingFields } from "../api/setting-types.js";
import type { AtomicKeyValues, Updater } from "../api/state-types.js";
import type { Parts } from "../host-parts.js";
import type { DeclaredSettings } from "../plugin-table.js";
import { keyValues } from "../state/plugin-state.js";
import { textFault } from "../../contract/identifiers.js";
import { fieldFault, isSecret, type Matcher, valueFault } from "./fields.js";
import { decrypt, encrypt, isEncrypted, type Place } from "./secrets.js";

type SettingsHost = Parts<"extensions" | "options" | "state" | "store">;

/** Checks the settings that a plugin declares, and serves them. Throws `InvalidPlugin`. */
export function declaredSettings(
  host: SettingsHost,
  { id: plugin, restrictions }: Owner,
  declared: SettingFields,
): DeclaredSettings {
  const fields = new Map(Object.entries(declared));
  const matches = restrictions?.matches;
  for (const [key, field] of fields) {
    const nameFault = textFault(key, "name");
    const fault = nameFault ? `has a name that ${nameFault}` : fieldFault(field, matches);
    if (fault) throw new HookError("InvalidPlugin", `The setting ${key} of ${plugin} ${fault}.`, { plugin });
  }
  const needed = [...fields]
    .filter(([, field]) => field.required && field.default === undefined)
    .map(([key]) => key);
  const storedIn = (tenant: string): AtomicKeyValues =>
    keyValues(host.state, { tenant, plugin, space: "settings" });
  const { secretKeys = [] } = host.options;
  return {
    over: (stored, tenant, reader) => settingsOver({ host, plugin, fields, matches, stored, tenant, reader }),
    async unset(tenant) {
      const values = await Promise.all(needed.map((key) => storedIn(tenant).get(key)));
      return needed.filter((_, index) => values[index] === undefined);
    },
    faultOf(key, value) {
      const field = fields.get(key);
      if (!field) return "is not a setting of this plugin";
      if (value === null) return needed.includes(key) && !isSecret(field) ? "must not be empty" : undefined;
      if (isSecret(field) && secretKeys.length === 0 && !host.store.ephemeral)
        return "cannot be stored, since this host has no secretKeys";
      return valueFault(field, value, matches);
    },
    async secrets(tenant) {
      const secrets = new Map<string, unknown>();
      for (const { key, value } of await storedIn(tenant).list()) {
        if (isEncrypted(value))
          secrets.set(key, (await decrypt(secretKeys, [tenant, plugin, key], value))?.value);
        else if (isSecret(fields.get(key))) secrets.set(key, value);
      }
      return secrets;
    },
  };
}

interface View {
  readonly host: SettingsHost;
  readonly plugin: string;
  readonly fields: ReadonlyMap<string, SettingField>;
  readonly matches: Matcher | undefined;
  readonly stored: AtomicKeyValues;
  readonly tenant: string;
  readonly reader: "plugin" | "host";
}

function settingsOver({ host, plugin, fields, matches, stored, tenant, reader }: View): AtomicKeyValues {
  const { secretKeys = [] } = host.options;
  const [newestKey] = secretKeys;
  const placeOf = (key: string): Place => [tenant, plugin, key];
  const isHidden = (key: string, raw: unknown): boolean => isSecret(fields.get(key)) || isEncrypted(raw);
  const open = async (key: string, raw: unknown): Promise<{ value: unknown; key?: string } | undefined> =>
    isEncrypted(raw) ? decrypt(secretKeys, placeOf(key), raw) : { value: raw };

  function noteSecret(value: unknown): void {
    for (const each of host.extensions) each.secretUsed?.(tenant, plugin, String(value));
  }

  function refusal(key: string, message: string): HookError {
    const path = `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;
    return new HookError("InvalidParams", `The setting ${key} of ${plugin} ${message}.`, {
      plugin,
      issues: [{ path, message }],
    });
  }

  function fieldOf(key: string): SettingField {
    const field = fields.get(key);
    if (field) return field;
    throw refusal(key, `is not declared; there are: ${[...fields.keys()].join(", ")}`);
  }

  /** A value as it is to be stored. */
  async function toStored(key: string, value: unknown): Promise<unknown> {
    const field = fieldOf(key);
    const fault = valueFault(field, value, matches);
    if (fault) throw refusal(key, fault);
    if (!isSecret(field)) return value;
    noteSecret(value);
    if (newestKey !== undefined) return encrypt(newestKey, placeOf(key), value);
    if (host.store.ephemeral) return value;
    throw refusal(key, "is a secret, and this host has no secretKeys to encrypt it with");
  }

  /** A stored value as this reader may see it. */
  async function fromStored(key: string, raw: unknown): Promise<unknown> {
    if (raw === undefined) return fields.get(key)?.default;
    if (reader === "host") return isHidden(key, raw) ? { secret: true } : raw;
    const opened = await open(key, raw);
    if (opened && isHidden(key, raw)) noteSecret(opened.value);
    if (opened) return opened.value;
    throw new HookError(
      "HandlerError",
      `The setting ${key} of ${plugin} cannot be decrypted with this host's secretKeys. Set it again.`,
      { plugin },
    );
  }

  /** As `fromStored`, but a plugin is never given a value that its types rule out. */
  async function current(key: string, raw: unknown): Promise<unknown> {
    const value = await fromStored(key, raw);
    const fault = reader === "plugin" && value !== undefined && valueFault(fieldOf(key), value, matches);
    if (fault)
      throw refusal(
        key,
        `has a stored value that no longer fits: it ${fault}. Set it again, or convert it on upgrade`,
      );
    return value;
  }

  /** Encrypts a secret with the newest key, if it is stored with an older one or in the clear. */
  async function rotate(key: string, raw: unknown): Promise<void> {
    if (newestKey === undefined || raw === undefined || !isHidden(key, raw)) return;
    const opened = await open(key, raw);
    if (!opened || opened.key === newestKey) return;
    const overtaken = new Error("It has been changed or deleted since it was read.");
    const renew = (now: unknown): Promise<unknown> =>
      JSON.stringify(now) === JSON.stringify(raw)
        ? encrypt(newestKey, placeOf(key), opened.value)
        : Promise.reject(overtaken);
    await stored.update(key, renew).catch((error: unknown) => {
      if (error !== overtaken) throw error;
    });
  }

  return {
    async get<Value>(key: string) {
      fieldOf(key);
      const raw = await stored.get(key);
      await rotate(key, raw);
      return (await current(key, raw)) as Value | undefined;
    },
    set: async (key, value) => stored.set(key, await toStored(key, value)),
    async update<Value>(key: string, updater: Updater<Value>) {
      fieldOf(key);
      const next = async (raw: unknown): Promise<unknown> =>
        toStored(key, await updater((await current(key, raw)) as Value | undefined));
      return (await fromStored(key, await stored.update(key, next))) as Value;
    },
    // `delete` and `list` also reach what an older version stored, so that an upgrade can convert it.
    async delete(key) {
      const wasThere = await stored.delete(key);
      if (!wasThere) fieldOf(key);
      return wasThere;
    },
    async list<Value>(prefix = "") {
      const raws = new Map((await stored.list(prefix)).map(({ key, value }) => [key, value]));
      const defaulted = [...fields].filter(
        ([key, field]) => key.startsWith(prefix) && field.default !== undefined,
      );
      const entries: { key: string; value: Value }[] = [];
      for (const key of [...new Set([...raws.keys(), ...defaulted.map(([key]) => key)])].sort()) {
        await rotate(key, raws.get(key));
        entries.push({ key, value: (await fromStored(key, raws.get(key))) as Value });
      }
      return entries;
    },
  };
}
