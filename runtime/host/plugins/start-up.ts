import type { HandlerEntry } from "../../contract/plugins/handler-map.js";
import type { HookError } from "../../contract/hook-error.js";
import type { Plugin } from "../api/plugin-types.js";
import type { HostInternals } from "../internals/host-internals.js";
import { idOf, invalidPlugin } from "./manifest.js";
import { declaredHandlers, optionOf, register } from "./registration.js";

/** Registers the plugins of `createHost`, in their order, but each after those that it requires. */
export async function registerAll(host: HostInternals): Promise<void> {
  const { requiredPlugins = [], onInvalidPlugin } = host.options;
  const waiting = new Map<string, Plugin>();
  for (const plugin of host.options.plugins ?? []) {
    if (waiting.has(idOf(plugin))) throw invalidPlugin(plugin.id, "is already registered");
    waiting.set(plugin.id, plugin);
  }

  async function take(id: string): Promise<void> {
    const plugin = waiting.get(id);
    if (!plugin) return;
    waiting.delete(id);
    for (const other of Object.keys(plugin.requires ?? {})) await take(other);
    const tried: HandlerEntry[] = [];
    await register(host, plugin, tried).catch((error: HookError) => {
      if (onInvalidPlugin !== "skip" || requiredPlugins.includes(id)) throw error;
      const version = typeof plugin.version === "string" ? plugin.version : "";
      host.refused.set(id, { version, error, handles: decidedBy(host, plugin, tried, error) });
      host.logger.error({ plugin: id, err: error }, `The host starts without ${id}. ${error.message}`);
    });
  }
  for (const id of waiting.keys()) await take(id);

  const absent = requiredPlugins.find((id) => !host.plugins.has(id));
  if (absent !== undefined) throw invalidPlugin(absent, "is required, but is not among the plugins");
}

/** The hooks in which a refused plugin would have had more than an advisory say. */
function decidedBy(
  host: HostInternals,
  plugin: Plugin,
  tried: readonly HandlerEntry[],
  error: HookError,
): string[] {
  const { declared } = host.registry;
  try {
    const handlers = [...declaredHandlers(host, plugin), ...tried];
    // The hook that it was refused for may be one that its `setup` handles.
    if (error.hook !== undefined && !handlers.some(([name]) => name === error.hook))
      handlers.push([error.hook, undefined]);
    return handlers.flatMap(([name, entry]) =>
      (optionOf("errorPolicy", entry) ?? declared.get(name)?.hook.definition.errorPolicy) === "continue"
        ? []
        : [name],
    );
  } catch {
    // Its handlers cannot even be listed, so it may guard any gate.
    return [...declared.keys()];
  }
}
