import type { CatalogDefinition, HookDefinition } from "../../../runtime/contract/definition.js";
import type { Kind } from "../../../runtime/contract/kinds.js";
import { isAddressed, roles } from "../../../runtime/contract/roles.js";
import type { Features } from "../../../runtime/host/internals/features.js";
import type { Hook, Model } from "../../model/model.js";

/** What the runtime is told of a hook, validators aside. */
export function hookSettings(hook: Hook): Omit<HookDefinition, "input" | "result"> {
  const { area: _area, input: _input, output: _output, examples: _examples, mcp: _mcp, ...settings } = hook;
  const entries = Object.entries(settings).filter(([key]) => !key.startsWith("x-"));
  return Object.fromEntries(entries) as Omit<HookDefinition, "input" | "result">;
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
  const has = (kind: Kind): boolean => hooks.some((hook) => hook.kind === kind);
  const needs: Record<keyof Features, boolean> = {
    action: has("action") || open?.action !== undefined,
    addressing: hooks.some(isAddressed),
    background: hooks.some(
      ({ kind, durable, role }) => kind === "task" || durable || (role && !roles[role].ownerOnly),
    ),
    claims: hooks.some(({ target }) => target),
    collect: has("collect"),
    detach: [...hooks, open?.action].some((settings) => settings?.detached),
    filter: has("filter") || open?.filter !== undefined,
    first: has("first"),
    gate: has("gate"),
    openHooks: open !== undefined,
    order: open !== undefined || hooks.some(({ kind, target }) => kind !== "call" || target),
    providers: has("provider"),
  };
  return (Object.keys(needs) as (keyof Features)[]).filter((name) => needs[name]);
}
