import { HookError } from "../contract/hook-error.js";
import { hostId, type Registration } from "../dispatch/hook.js";
import type { Providers } from "../host/api/host-types.js";
import type { HandlerSet } from "../host/handlers/handler-set.js";
import type { ProviderChoices } from "../host/internals/feature-parts.js";
import type { HostInternals } from "../host/internals/host-internals.js";
import { inTenant, reading } from "../host/plugins/administration.js";
import { absentFrom } from "../host/routing/selection.js";
import type { AbsentPlugin, TenantState } from "../host/tenants/tenant-state.js";

/** Chooses who serves the provider hooks of one host, and keeps each tenant's choices. */
export function providers(host: HostInternals): ProviderChoices {
  const { registry, store, tenants } = host;
  const sets = registry.all.filter(({ hook }) => hook.kind === "provider");
  registry.watchers.push(({ hook }) => {
    if (hook.kind === "provider") tenants.invalidate();
  });

  async function choose(state: TenantState, hook: string, id: string): Promise<void> {
    await store.setProvider(state.id, hook, id);
    state.record.providers.set(hook, id);
  }

  const api: Providers = {
    select: (hook, plugin, options) =>
      inTenant(host, options, async (tenant) => {
        const set = registry.find(hook, "provider");
        await tenants.load(tenant);
        await tenants.change(tenant, (state) => {
          const able = set.active(state).map(({ owner }) => owner.id);
          if (able.includes(plugin)) return choose(state, hook, plugin);
          const fault = `${plugin} is not an enabled handler of ${hook}. Those are: ${able.join(", ") || "none"}.`;
          throw new HookError("InvalidParams", fault, { hook, plugin });
        });
      }),
    list: (options) =>
      reading(host, options, (state) =>
        sets.map((set) => ({
          hook: set.hook.name,
          candidates: candidates(set, state),
          selected: selected(set, state)?.owner.id,
        })),
      ),
  };

  return {
    api,
    ranked: (set, state) => [selected(set, state) ?? []].flat(),
    handlerOf,
    isDue: (state) => sets.some((set) => dueChoice(set, state)),
    async settle(state) {
      for (const set of sets) {
        const id = dueChoice(set, state);
        if (id !== undefined) await choose(state, set.hook.name, id);
      }
    },
  };
}

function selected(set: HandlerSet, state: TenantState): Registration | undefined {
  const ownedBy = (id: string | undefined): Registration | undefined =>
    set.active(state).find(({ owner }) => owner.id === id);
  const chosen = ownedBy(state.record.providers.get(set.hook.name));
  if (chosen || absentChoice(set, state)) return chosen;
  const ids = candidates(set, state);
  return ownedBy(ids.length === 1 ? ids[0] : hostId);
}

function handlerOf(set: HandlerSet, state: TenantState): Registration {
  const handler = selected(set, state);
  if (handler) return handler;
  const { name } = set.hook;
  const absent = absentChoice(set, state);
  if (absent) {
    const message = `${name} has no provider: ${absent.id} is selected and ${state.reasonFor(absent)}`;
    throw new HookError("NoProvider", message, { hook: name, plugin: absent.id });
  }
  const ids = candidates(set, state);
  const remedy = ids.length > 0 ? `Select one of ${ids.join(", ")}.` : "Enable a plugin that handles it.";
  throw new HookError("NoProvider", `${name} has no provider. ${remedy}`, { hook: name });
}

/** The enabled plugins that could serve a provider hook. */
function candidates(set: HandlerSet, state: TenantState): string[] {
  return set.active(state).flatMap(({ owner }) => (owner.type === "plugin" ? [owner.id] : []));
}

/** The stored choice, if that plugin should be running and is not. No other takes its place. */
function absentChoice(set: HandlerSet, state: TenantState): AbsentPlugin | undefined {
  return state.absent?.find(({ id }) => id === state.record.providers.get(set.hook.name));
}

/** The sole candidate, where it is to become the stored choice. It is not sole while a rival is only absent. */
function dueChoice(set: HandlerSet, state: TenantState): string | undefined {
  const chosen = state.record.providers.get(set.hook.name);
  if (chosen === hostId || (chosen !== undefined && state.record.plugins.get(chosen) === "enabled"))
    return undefined;
  const ids = candidates(set, state);
  return ids.length === 1 && absentFrom(set, state).length === 0 ? ids[0] : undefined;
}
