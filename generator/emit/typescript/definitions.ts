import type {
  CatalogDefinition,
  HookDefinition,
  HookSettings,
} from "../../../runtime/contract/catalog/definition.js";
import type { Kind } from "../../../runtime/contract/catalog/kinds.js";
import { roles } from "../../../runtime/contract/catalog/roles.js";
import type { Features } from "../../../runtime/host/features.js";
import { hookKeys, settingKeys } from "../../model/hook-keys.js";
import { kindTraits, openKinds } from "../../model/kinds/index.js";
import type { Hook, Model } from "../../model/model.js";

/** What the runtime is told of a hook, validators aside. */
export function hookSettings(hook: Hook): Omit<HookDefinition, "input" | "result" | "metadata" | "errors"> {
  const {
    area: _area,
    input: _input,
    output: _output,
    metadata: _metadata,
    errors: _errors,
    examples: _examples,
    mcp: _mcp,
    ...settings
  } = hook;
  const entries = Object.entries(settings).filter(([key]) => !key.startsWith("x-"));
  return Object.fromEntries(entries) as Omit<HookDefinition, "input" | "result" | "metadata" | "errors">;
}

/** What the runtime is told of a catalog, hooks and tools aside. */
export function catalogSettings({
  info,
  capabilities,
  open,
}: Model): Omit<CatalogDefinition, "hooks" | "tools"> {
  const { name, version, description } = info;
  return {
    format: 1,
    name,
    version,
    ...(description !== undefined && { description }),
    capabilities,
    ...(open && { open }),
  };
}

/** What the runtime has for only some catalogs. `background` comes from `hookspec/tasks`, the rest from `/features`. */
export function featuresOf({ hooks, open }: Model): (keyof Features)[] {
  const needed = new Set<keyof Features>(open ? ["openHooks"] : []);
  const add = (kind: Kind, settings: HookSettings): void => {
    const keys = settingKeys.filter((key) => settings[key] !== undefined);
    for (const { features = [] } of [kindTraits[kind], ...keys.map((key) => hookKeys[key])])
      for (const name of features) needed.add(name);
  };
  for (const kind of openKinds) if (open?.[kind]) add(kind, open[kind]);
  for (const hook of hooks) {
    add(hook.kind, hook);
    if (hook.role) needed.add(roles[hook.role].ownerOnly ? "addressing" : "background");
    if (hook.role === "upgrade") needed.add("upgrades");
  }
  return [...needed].sort();
}
