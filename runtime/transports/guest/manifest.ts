import type { CatalogRecord } from "../../contract/catalog/definition.js";
import { HookError } from "../../contract/hook-error.js";
import { catalogRecordKey } from "../../contract/symbols.js";
import type { HandlerOptions, OpenKind } from "../../contract/transport.js";
import { declaredKeys } from "../../host/api/declarations.js";
import type { BaseContext, Plugin, PluginManifest } from "../../host/api/plugin-types.js";
import { isFields } from "../../validation/fields.js";

/** One handler of a guest. Its index in the manifest is its `key` in the protocol. */
export interface GuestHandler extends HandlerOptions {
  readonly hook: string;
  /** For an open hook. Default: `action`. */
  readonly kind?: OpenKind | undefined;
}

/** What a plugin that runs outside the host says of itself, as JSON. */
export interface GuestManifest extends PluginManifest {
  readonly handlers: readonly GuestHandler[];
  /** The catalog that it was written against. */
  readonly builtFor?: CatalogRecord | undefined;
}

/** Runs the handler that has this index in the manifest. */
export type RunHandler = (key: number, input: unknown, ctx: BaseContext) => Promise<unknown>;

const keys: readonly string[] = [...declaredKeys("code"), "handlers", "builtFor"];

const isText = (value: unknown): value is string => typeof value === "string";

/**
 * Checks the form of a manifest, and throws `InvalidPlugin`. `source` says where it came from. The host checks what
 * it declares, as for any plugin.
 */
export function readManifest(value: unknown, source: string): GuestManifest {
  const fault = faultOf(value);
  if (fault === undefined) return value as GuestManifest;
  const plugin = isFields(value) && isText(value.id) ? value.id : undefined;
  throw new HookError("InvalidPlugin", `The manifest of ${source} ${fault}.`, { plugin });
}

function faultOf(value: unknown): string | undefined {
  if (!isFields(value)) return "must be an object";
  const { id, version, description = "", handlers, builtFor } = value;
  const stray = Object.keys(value).find((key) => !keys.includes(key));
  if (stray !== undefined) return `has the unknown key ${stray}; it may have ${keys.join(", ")}`;
  if (!isText(id) || !isText(version)) return "needs an id and a version, as text";
  if (!isText(description)) return "must give its description as text";
  if (!Array.isArray(handlers) || !handlers.every((handler) => isFields(handler) && isText(handler.hook)))
    return "must give its handlers as a list of { hook, … }";
  if (builtFor !== undefined && !isRecord(builtFor))
    return "must give builtFor as { name, version, fingerprints }";
  return undefined;
}

function isRecord(value: unknown): boolean {
  if (!isFields(value) || !isFields(value.fingerprints)) return false;
  return [value.name, value.version, ...Object.values(value.fingerprints)].every(isText);
}

/** The ordinary plugin that stands for a guest in the host. It has no more than the manifest asks for. */
export function pluginOf(manifest: GuestManifest, run: RunHandler): Plugin {
  return pluginWith(manifest, (key) => (input, ctx) => run(key, input, ctx));
}

/** As `pluginOf`, with the function that stands for each handler. */
export function pluginWith(
  { handlers, builtFor, ...declared }: GuestManifest,
  handlerAt: (key: number) => (input: unknown, ctx: BaseContext) => Promise<unknown>,
): Plugin {
  const hooks = new Map<string, object[]>();
  handlers.forEach(({ hook, ...options }, key) => {
    if (!hooks.has(hook)) hooks.set(hook, []);
    hooks.get(hook)?.push({ ...options, handler: handlerAt(key) });
  });
  return {
    ...declared,
    remote: true,
    hooks: Object.fromEntries([...hooks].map(([name, list]) => [name, list.length === 1 ? list[0] : list])),
    ...(builtFor && { [catalogRecordKey]: builtFor }),
  };
}
