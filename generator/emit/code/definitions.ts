import type { CatalogDefinition, HookDefinition } from "../../../runtime/contract/definition.js";
import { roles } from "../../../runtime/contract/roles.js";
import type { Hook, Model } from "../../catalog/model.js";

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

/** Whether a catalog has anything that runs with no caller waiting, and so needs `hookspec/tasks`. */
export function needsBackground({ hooks }: Model): boolean {
  return hooks.some(
    ({ kind, durable, role }) => kind === "task" || durable || (role && !roles[role].ownerOnly),
  );
}
