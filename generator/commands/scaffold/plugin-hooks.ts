import type { Requirement } from "../../../runtime/contract/catalog/kinds.js";
import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import { closest } from "../../diagnostics/suggestion.js";
import { compareText } from "../../model/json.js";
import type { Hook, Model } from "../../model/model.js";

/** What a new plugin does, and must ask for. */
export interface Choice {
  readonly handled: readonly Hook[];
  /** Its allowlist. */
  readonly calls: readonly string[];
  readonly capabilities: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

const needs = (requirement: Requirement): readonly string[] => (requirement === "host" ? [] : requirement);
const mayHandle = ({ permissions }: Hook): boolean => permissions.handle !== "host";
const mayInvoke = ({ permissions }: Hook): boolean => permissions.invoke !== "host";

/**
 * Sorts the chosen hooks into those that the plugin handles and those that, being the host's to handle, it invokes.
 * A name may end in `*`. With no names, it handles the one hook that needs least.
 */
export function chooseHooks(model: Model, names: readonly string[]): Choice {
  const usable = model.hooks.filter((hook) => mayHandle(hook) || mayInvoke(hook));
  const diagnostics: Diagnostic[] = [];
  const chosen = new Set(names.length > 0 ? [] : simplest(model));
  for (const name of names) {
    const matching = usable.filter((hook) =>
      name.endsWith("*") ? hook.name.startsWith(name.slice(0, -1)) : hook.name === name,
    );
    for (const hook of matching) chosen.add(hook);
    if (matching.length > 0) continue;
    const reserved = model.hooks.some((hook) => hook.name === name);
    const suggestion = closest(
      name,
      usable.map((hook) => hook.name),
    );
    diagnostics.push(diagnose("no-plugin-hook", { name, reserved, suggestion }));
  }
  // A call with a target is served through claims, which are made as the plugin runs.
  const isHandled = (hook: Hook): boolean => mayHandle(hook) && !(hook.target && mayInvoke(hook));
  const handled = [...chosen].filter(isHandled);
  const invoked = [...chosen].filter((hook) => !isHandled(hook));
  const capabilities = [
    ...handled.flatMap(({ permissions }) => needs(permissions.handle)),
    ...invoked.flatMap(({ permissions }) => needs(permissions.invoke)),
  ];
  return {
    handled,
    calls: invoked.filter(({ kind, service }) => kind === "call" && !service).map(({ name }) => name),
    capabilities: [...new Set(capabilities)].sort(compareText),
    diagnostics,
  };
}

function simplest({ hooks }: Model): Hook[] {
  const cost = ({ kind, role, deprecated, permissions }: Hook): number =>
    needs(permissions.handle).length +
    (kind === "filter" || kind === "action" ? 0 : 10) +
    ((role ?? deprecated) ? 100 : 0);
  return hooks
    .filter(mayHandle)
    .sort((a, b) => cost(a) - cost(b))
    .slice(0, 1);
}
