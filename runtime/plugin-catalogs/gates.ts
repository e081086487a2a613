import { HookError } from "../contract/hook-error.js";
import type { Invocation } from "../dispatch/invocation.js";
import type { ExtensionHost, HandlerSet, Standing, TenantState } from "../host/extension.js";
import { scopeOf } from "./scope.js";

/** Throws for a plugin's gate while a plugin that should have a say in it is not running. */
export function closeGate(
  { registry }: Pick<ExtensionHost, "registry">,
  { hook }: HandlerSet,
  { absent }: TenantState,
  { lifecycle }: Invocation,
): undefined {
  if (!absent || !hook.rule.needsEveryPlugin || registry.isDeclared(hook.name)) return;
  const isMissed = ({ id, entry, release }: Standing): boolean => {
    if (id === lifecycle?.plugin) return false;
    // No node records which plugins' gates a plugin handles, so one whose code is lacking may handle any.
    if (!release) return entry?.refusal === undefined || entry.tenant !== undefined;
    const { shared } = registry.setOf(hook.definition, scopeOf(release)?.handlers.get(hook.name) ?? []);
    return shared.some(({ errorPolicy }) => errorPolicy === "abort");
  };
  const missed = absent.find(isMissed);
  if (!missed) return;
  if (lifecycle) lifecycle.metClosedGate = true;
  const { id, obstacle } = missed;
  throw new HookError(
    "PluginUnavailable",
    `${hook.name} cannot be decided without ${id}, which ${obstacle.reason}`,
    {
      hook: hook.name,
      plugin: id,
      cause: obstacle.cause,
    },
  );
}
