import type { HandlerEntry } from "../contract/plugins/handler-map.js";
import { HookError } from "../contract/hook-error.js";
import type { Remover, Target } from "../contract/transport.js";
import type { Owner, Registration } from "../dispatch/hook.js";
import type { AddOn, ExtensionHost, HandlerSet, TenantState } from "../host/extension.js";

/** Lets handlers claim the calls that have a `target`. */
export const claims: AddOn = {
  attach: (host) => ({
    claim: (...claim) => add(host, ...claim),
    select: (set, state, _, input) => set.hook.definition.target && [handlerOf(set, state, input)],
    rank: (set, state) => set.hook.definition.target && ranked(set, state),
  }),
};

function add(
  { registry }: Pick<ExtensionHost, "registry">,
  owner: Owner,
  tenant: string,
  target: Target,
  entries: readonly HandlerEntry[],
): Remover {
  const refusal = (fault: string): HookError =>
    new HookError("InvalidParams", `A claim's ${fault}.`, { plugin: owner.id });
  const given = Object.entries(target).filter(([, value]) => value !== undefined && value !== null);

  const removers: Remover[] = [];
  const release = (): void => removers.forEach((remove) => remove());
  try {
    const placement = { tenant, target: Object.fromEntries(given) };
    for (const [name, handler] of entries) removers.push(registry.add(owner, name, handler, placement));
    // A misspelt field would be one that no call gives, and the claim would then match them all.
    const fields = new Set(entries.flatMap(([name]) => registry.find(name).hook.definition.target ?? []));
    for (const [field, value] of entries.length > 0 ? given : []) {
      if (!fields.has(field))
        throw refusal(`target has ${field}, but its calls select by ${[...fields].join(" and ")}`);
      if (typeof value === "object") throw refusal(`${field} must be a string, number or boolean`);
    }
  } catch (error) {
    release();
    throw error;
  }
  return release;
}

/** The active handlers of a call, in the order that they are asked. */
function ranked(set: HandlerSet, state: TenantState): Registration[] {
  const rank = ({ target, sequence }: Registration): number => (target ? sequence : -1);
  return set.active(state).toSorted((a, b) => rank(b) - rank(a));
}

/** The newest claim that matches, else the handler that serves every tenant. */
function handlerOf(set: HandlerSet, state: TenantState, input: unknown): Registration {
  const { name, target = [] } = set.hook.definition;
  const handler = ranked(set, state).find((each) => serves(each, target, input));
  if (handler) return handler;
  const asked = JSON.stringify(input, [...target]);
  throw new HookError("TargetNotAvailable", `Nothing has claimed ${asked} for ${name}.`, { hook: name });
}

/** Whether a claim agrees with a call on every target field that both give. */
function serves({ target = {} }: Registration, fields: readonly string[], input: unknown): boolean {
  const call = (input ?? {}) as Target;
  return fields.every((field) => {
    const asked = Object.hasOwn(call, field) ? call[field] : undefined;
    return asked === undefined || asked === null || !Object.hasOwn(target, field) || target[field] === asked;
  });
}
