import { covers } from "../../../runtime/dispatch/permissions.js";
import { pluginCatalogs } from "../../../runtime/plugin-catalogs.js";
import { HookError, startHost } from "../../../runtime/runtime.js";
import { type GuestManifest, pluginOf } from "../../../runtime/transports/guest/manifest.js";
import type { Config } from "../../config/config.js";
import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import { closest } from "../../diagnostics/suggestion.js";
import type { Model } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import { codeModel, hostOf, providesOf } from "../../model/plugin-models.js";
import { shown } from "../../paths.js";
import { catalogOf } from "../mock/live-catalog.js";

const logger = { debug() {}, info() {}, warn() {}, error() {} };

/** Why a host of this catalog would refuse the plugin. A real host says so: each handler is tried alone, then all. */
export async function refusalsOf(
  manifest: GuestManifest,
  model: Model,
  entry: string,
): Promise<Diagnostic[]> {
  // Of the other plugins that a host has, only those are known whose catalogs this one extends.
  const plugins = (model.extends?.slice(1) ?? []).map((other) => ({
    id: other.info.name,
    version: "1.0.0",
    provides: providesOf(other),
  }));
  const required = plugins.filter(({ id }) => manifest.requires?.[id] !== undefined);
  const { handlers, ...rest } = manifest;
  const declared = { ...rest, requires: Object.fromEntries(required.map(({ id }) => [id, "*"])) };
  const host = await startHost(catalogOf(hostOf(model)), {
    plugins,
    logger,
    pluginCatalogs: pluginCatalogs(),
    tasks: { worker: false },
  });

  async function refusalWith(some: GuestManifest["handlers"]): Promise<Diagnostic[]> {
    try {
      await host.plugins.register(pluginOf({ ...declared, handlers: some }, async () => {}));
      await host.plugins.unregister(manifest.id);
      return [];
    } catch (error) {
      if (!(error instanceof HookError)) throw error;
      const suggestion = suggestionFor(error.message, { ...declared, handlers: some }, codeModel(model));
      return [diagnose("refused-plugin", { reason: error.message, suggestion }, { file: shown(entry) })];
    }
  }
  try {
    const refusals = await refusalWith([]);
    if (refusals.length > 0) return refusals;
    for (const handler of handlers) refusals.push(...(await refusalWith([handler])));
    return refusals.length > 0 ? refusals : await refusalWith(handlers);
  } finally {
    await host.close();
  }
}

/** What was probably meant by a name that a refusal mentions and the catalog lacks. */
function suggestionFor(reason: string, manifest: GuestManifest, model: Model): string | undefined {
  const hooks = model.hooks.map(({ name }) => name);
  const lists = [
    [[...manifest.handlers.map(({ hook }) => hook), ...(manifest.calls ?? [])], hooks],
    [manifest.capabilities ?? [], model.capabilities.map(({ name }) => name)],
  ] as const;
  return lists.flatMap(([asked, known]) =>
    asked.flatMap((name) => (reason.includes(name) && !known.includes(name) && closest(name, known)) || []),
  )[0];
}

/** The places where the plugin's code invokes a hook that its manifest does not allow. */
export async function deniedCalls(
  manifest: GuestManifest,
  source: string,
  model: Model,
  config: Config,
  entry: string,
): Promise<Diagnostic[]> {
  const { calls = [], capabilities = [] } = manifest;
  // The compiler takes seconds to load, so it is asked only if the bundle seems to use such a hook.
  const code = source.replaceAll("?.", ".");
  const isSuspect = model.hooks.some(({ name, kind, service, permissions: { invoke } }) => {
    const isListed = kind !== "call" || service || calls.some((pattern) => covers(pattern, name));
    if (isListed && invoke !== "host" && invoke.every((each) => capabilities.includes(each))) return false;
    const path = segmentsOf(name);
    const method = `${path.length > 1 ? "" : "."}${path.join(".")}(`;
    return (
      code.includes(method) ||
      ["invoke", "doAction", "applyFilter"].some((by) => code.includes(`${by}("${name}"`))
    );
  });
  if (!isSuspect) return [];
  const { scanProject } = await import("../usage/scan.js");
  const { diagnostics } = await scanProject(model, config, entry);
  return diagnostics.filter(({ code }) => code === "missing-grant");
}
