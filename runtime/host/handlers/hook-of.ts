import type { HookDefinition } from "../../contract/catalog/definition.js";
import { kinds, type RuledKind } from "../../contract/catalog/kinds.js";
import { isAddressed } from "../../contract/catalog/roles.js";
import type { Hook, Rule } from "../../dispatch/hook.js";
import { exclusive } from "../../dispatch/kinds/exclusive.js";
import { anyJson } from "../../validation/checks.js";

/** The rules of the kinds that a catalog has, and the ordering of their handlers. */
export interface HookFeatures extends Partial<Readonly<Record<RuledKind, Rule>>> {
  readonly order?: Hook["order"];
}

/** A call with no target has one handler, so a catalog of those has nothing to put in order. */
const asRegistered: Hook["order"] = (_hook, registrations) => [...registrations];

/** A hook as the dispatcher reads it. */
export function hookOf(definition: HookDefinition, features: HookFeatures): Hook {
  const {
    name,
    kind,
    input,
    result = anyJson,
    value,
    detached,
    durable,
    target,
    parallel,
    metadata,
  } = definition;
  const rule = kinds[kind].exclusive ? exclusive : (features[kind as RuledKind] as Rule);
  const addressed = isAddressed(definition);
  const plain = !(addressed || detached || durable || target || parallel || metadata || kind === "provider");
  const cancellable = definition.cancellable === true;
  const order = features.order ?? asRegistered;
  return { definition, name, kind, input, result, rule, order, value, cancellable, plain, addressed };
}
