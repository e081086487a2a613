import type { CatalogDefinition } from "../contract/catalog/definition.js";
import type { OpenKind } from "../contract/transport.js";
import { HandlerSet } from "../host/handlers/handler-set.js";
import { type HookFeatures, hookOf } from "../host/handlers/hook-of.js";
import { maxName, type OpenHookSets, type Registry } from "../host/handlers/registry.js";
import { anyJson } from "../validation/checks.js";

const openName = /^(?:@[\w-]+\/[\w-]+|[\w-]+(?=[.:]))(?:[.:][\w-]+)*$/;
const namespaceOf = (name: string): string => (name.split(/[.:]/, 1)[0] as string).toLowerCase();

/** The undeclared actions and filters of one host. Each is kept only while someone handles it. */
export function openHooks(
  { open, hooks }: CatalogDefinition,
  features: HookFeatures,
  registry: Registry,
): OpenHookSets {
  const sets = { action: new Map<string, HandlerSet>(), filter: new Map<string, HandlerSet>() };
  let reserved: ReadonlySet<string> | undefined;
  registry.watchers.push((set) => {
    const { name, kind } = set.hook;
    if (registry.declared.has(name)) return;
    if (set.isEmpty) sets[kind as OpenKind].delete(name);
    else sets[kind as OpenKind].set(name, set);
  });
  return {
    get all() {
      return [...sets.action.values(), ...sets.filter.values()];
    },
    find(name, kind = open?.action ? "action" : "filter") {
      if (kind !== "action" && kind !== "filter") return "";
      const settings = open?.[kind];
      if (!settings || typeof name !== "string" || name.length > maxName) return "";
      const known = sets[kind].get(name);
      if (known) return known;
      reserved ??= new Set(hooks.map((hook) => namespaceOf(hook.name)));
      if (reserved.has(namespaceOf(name))) return "";
      if (!openName.test(name))
        return " An open hook needs a namespace of its own, as in @acme/sync.complete.";
      return new HandlerSet(hookOf({ ...settings, name, kind, description: "", input: anyJson }, features));
    },
  };
}
