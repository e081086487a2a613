import { HookError } from "../contract/hook-error.js";
import type { Remover, Target } from "../contract/transport.js";
import type { Owner, Registration } from "../dispatch/hook.js";
import type { Registry } from "./registry.js";
import { isFields } from "../validation/fields.js";

/** Adds all the handlers of a claim, or none. */
export function claim(
  registry: Registry,
  owner: Owner,
  tenant: string,
  target: Target,
  handlers: object,
): Remover {
  const refusal = (fault: string): HookError =>
    new HookError("InvalidParams", `A claim's ${fault}.`, { plugin: owner.id });
  if (!isFields(target) || !isFields(handlers)) throw refusal("target and handlers must be objects");
  const entries = Object.entries(handlers).filter(([, handler]) => handler !== undefined);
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

/** Whether a claim agrees with a call on every target field that both give. */
export function serves({ target = {} }: Registration, fields: readonly string[], input: unknown): boolean {
  const call = (input ?? {}) as Target;
  return fields.every((field) => {
    const asked = Object.hasOwn(call, field) ? call[field] : undefined;
    return asked === undefined || asked === null || !Object.hasOwn(target, field) || target[field] === asked;
  });
}
