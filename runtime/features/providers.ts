import { HookError } from "../contract/hook-error.js";
import { hostId, type Registration } from "../dispatch/hook.js";
import type { Providers } from "../host/api/host-types.js";
import type {
  AddOn,
  Extension,
  ExtensionHost,
  HandlerSet,
  Standing,
  TenantState,
} from "../host/extension.js";

/** Chooses who serves the provider hooks of one host, and keeps each tenant's choices. */
export const providers: AddOn = { attach };

function attach(host: ExtensionHost): Extension {
  const { registry, store, tenants } = host;
  const sets = registry.all.filter(({ hook }) => hook.kind === "provider");
  registry.watchers.push(({ hook }, owner) => {
    if (hook.kind === "provider") tenants.invalidate(owner.tenant);
  });

  async function choose(state: TenantState, hook: string, id: string): Promise<void> {
    await store.setProvider(state.id, hook, id);
    state.record.providers.set(hook, id);
    tenants.changed(state);
  }

  const api: Providers = {
    select: (hook, plugin, options) =>
      host.inTenant(options, async (tenant) => {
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
      host.inTenant(options, async (tenant) => {
        const state = await tenants.load(tenant);
        return sets.map((set) => ({
          hook: set.hook.name,
          candidates: candidates(set, state),
          selected: selected(set, state)?.owner.id,
        }));
      }),
  };

  return {
    providers: api,
    select: (set, state) => (set.hook.kind === "provider" ? [handlerOf(set, state)] : undefined),
    rank: (set, state) => (set.hook.kind === "provider" ? [selected(set, state) ?? []].flat() : undefined),
    isDue: (state) => sets.some((set) => dueChoice(set, state)),
    // Each sole candidate is stored as the choice, so that a later arrival does not displace it.
    async catchUp(state) {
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

/** The stored choice while it is active; else a sole candidate; else the host's handler. */
function handlerOf(set: HandlerSet, state: TenantState): Registration {
  const handler = selected(set, state);
  if (handler) return handler;
  const { name } = set.hook;
  const absent = absentChoice(set, state);
  if (absent) {
    const message = `${name} has no provider: ${absent.id} is selected and ${absent.obstacle?.reason}`;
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
function absentChoice(set: HandlerSet, state: TenantState): Standing | undefined {
  return state.absent?.find(({ id }) => id === state.record.providers.get(set.hook.name));
}

/** The sole candidate, where it is to become the stored choice. It is not sole while a rival is only absent. */
function dueChoice(set: HandlerSet, state: TenantState): string | undefined {
  const chosen = state.record.providers.get(set.hook.name);
  if (chosen === hostId || (chosen !== undefined && state.record.plugins.get(chosen) === "enabled"))
    return undefined;
  const ids = candidates(set, state);
  return ids.length === 1 && state.absentFrom(set).length === 0 ? ids[0] : undefined;
}
