import type { HookDefinition } from "../contract/definition.js";
import { kinds } from "../contract/kinds.js";
import type { Hook } from "../dispatch/hook.js";
import { exclusive } from "../dispatch/kinds/exclusive.js";
import type { Rule } from "../dispatch/rule.js";
import { anyJson } from "../validation/checks.js";
import type { Features, RuledKind } from "./features.js";

/** A call with no target has one handler, so a catalog of those has nothing to put in order. */
const asRegistered: Hook["order"] = (_hook, registrations) => [...registrations];

/** A hook as the dispatcher reads it. */
export function hookOf(definition: HookDefinition, features: Features): Hook {
  const { name, kind, input, result = anyJson, value, detached, durable, target } = definition;
  const rule = kinds[kind].exclusive ? exclusive : (features[kind as RuledKind] as Rule);
  const addressed = features.addressing?.covers(definition) === true;
  const plain = !(addressed || detached || durable || target || kind === "provider");
  const cancellable = definition.cancellable === true;
  const order = features.order ?? asRegistered;
  return { definition, name, kind, input, result, rule, order, value, cancellable, plain, addressed };
}
