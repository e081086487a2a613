import type { HandlerEntry } from "../../contract/plugins/handler-map.js";
import type { HookError } from "../../contract/hook-error.js";
import { idOf, invalidPlugin } from "../../contract/plugins/refusals.js";
import type { Plugin } from "../api/plugin-types.js";
import { optionOf } from "../handlers/given-handlers.js";
import type { Registry } from "../handlers/registry.js";
import { declaredHandlers } from "./admission.js";
import { addRelease, register, type Registering } from "./registration.js";

/** Registers the plugins of `createHost`, in their order, but each after those that it requires. */
export async function registerAll(host: Registering): Promise<void> {
  const { plugins = [], releases = [], requiredPlugins = [], onInvalidPlugin } = host.options;
  const waiting = new Map<string, Plugin>();
  for (const plugin of plugins) {
    if (waiting.has(idOf(plugin))) throw invalidPlugin(plugin.id, "is already registered");
    waiting.set(plugin.id, plugin);
  }
  const stray = releases.find((release) => !waiting.has(idOf(release)));
  if (stray)
    throw invalidPlugin(stray.id, "is among the releases, but has no default version among the plugins");

  async function take(id: string): Promise<void> {
    const plugin = waiting.get(id);
    if (!plugin) return;
    waiting.delete(id);
    const others = releases.filter((release) => release.id === id);
    for (const { requires } of [plugin, ...others])
      for (const other of Object.keys(requires ?? {})) await take(other);
    const skip = (what: string, error: HookError): void => {
      if (onInvalidPlugin !== "skip" || requiredPlugins.includes(id)) throw error;
      host.logger.error({ plugin: id, err: error }, `The host starts without ${what}. ${error.message}`);
    };
    const tried: HandlerEntry[] = [];
    await register(host, plugin, tried).catch((error: HookError) => {
      skip(id, error);
      const version = typeof plugin.version === "string" ? plugin.version : "";
      const refusal = { version, error, handles: decidedBy(host.registry, plugin, tried, error) };
      return host.setPlugin(id, { id, refusal, releases: [] });
    });
    for (const release of others)
      await addRelease(host, release).catch((error: HookError) => skip(`${id} ${release.version}`, error));
  }
  for (const id of waiting.keys()) await take(id);

  const absent = requiredPlugins.find((id) => !host.plugins.get(id));
  if (absent !== undefined) throw invalidPlugin(absent, "is required, but is not among the plugins");
}

/** The hooks in which a refused plugin would have had more than an advisory say. */
function decidedBy(
  registry: Registry,
  plugin: Plugin,
  tried: readonly HandlerEntry[],
  error: HookError,
): string[] {
  const { declared } = registry;
  try {
    const handlers = [...declaredHandlers(registry, plugin), ...tried];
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
