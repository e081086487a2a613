import { HookError } from "../contract/hook-error.js";
import type { Registration } from "../dispatch/hook.js";
import { Invocation } from "../dispatch/invocation.js";
import type { BackgroundPort, BackgroundRun } from "../tasks/background.js";
import { checkedInput } from "../validation/checks.js";
import type { HandlerSet } from "./handler-set.js";
import type { Kernel } from "./kernel.js";
import { chosen, refsOf, tenantOf } from "./router.js";
import { addressedHandlers } from "./selection.js";
import type { TenantState } from "./tenants.js";

/** What a host lends to the schedules, durable actions and health checks. */
export function backgroundPort(kernel: Kernel): BackgroundPort {
  const { catalog, store, logger, registry, tenants } = kernel;
  return {
    catalog,
    store,
    logger,
    options: kernel.options.tasks ?? {},
    hookOf: (role) => registry.roles.get(role)?.hook.name,
    tenantOf: (tenant) => tenantOf(kernel, tenant),
    handles: (plugin, hook) => registry.find(hook).lasting.some(({ owner }) => owner.id === plugin),
    checkInput: (hook, input) => void checkedInput(hook, registry.find(hook).hook.input, input),
    async handlersOf(hook, tenant) {
      const set = registry.find(hook);
      return refsOf(set, set.plan(tenant.id, (await tenants.settled(tenant)).lineup));
    },
    async run(hook, params, run) {
      const set = registry.find(hook);
      const input = checkedInput(hook, set.hook.input, params);
      const invocation = new Invocation(set.hook, run.tenant, undefined, run, undefined);
      invocation.stored = run;
      invocation.signals = run.signal && [run.signal];
      const state = await tenants.settled(run.tenant);
      state.used = true;
      invocation.roster = state;
      return kernel.dispatch(
        invocation,
        ownedBy(set, state, run) ?? chosen(set, state, invocation, input),
        input,
      );
    },
  };
}

function ownedBy(
  set: HandlerSet,
  state: TenantState,
  { plugin, slot }: BackgroundRun,
): Registration[] | undefined {
  if (plugin === undefined) return undefined;
  const own = addressedHandlers(set, state, plugin);
  const handlers =
    slot === undefined ? own : set.lasting.filter((each) => own.includes(each)).slice(slot, slot + 1);
  if (handlers.length === 0) {
    const hook = set.hook.name;
    throw new HookError("NotImplemented", `${plugin} has no such handler of ${hook}.`, { hook, plugin });
  }
  return slot === undefined ? handlers : handlers.map((handler) => ({ ...handler, errorPolicy: "abort" }));
}
