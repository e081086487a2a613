import type { HookSettings } from "../../../runtime/contract/catalog/definition.js";
import type { Kind } from "../../../runtime/contract/catalog/kinds.js";
import { isAddressed, roles } from "../../../runtime/contract/catalog/roles.js";
import { member } from "../../escapes.js";
import { hookKeys, isRouted, keysOfKind } from "../../model/hook-keys.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Result } from "../../model/kinds/traits.js";
import type { Hook } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import { code, codeList } from "../../model/prose.js";
import { handlerResult } from "../../model/results.js";

/** One line of a hook's settings, in prose. */
export interface Fact {
  readonly label: string;
  readonly text: string;
}

/** What a handler of the hook can change. */
export function changesOf({ kind, value, cancellable }: Hook): string {
  const changes = value === undefined ? kindTraits[kind].text.changes : code(value);
  return cancellable ? `${changes}, or cancels` : changes;
}

/** What a handler of the hook may return, and what follows from it. */
function returnsOf(hook: Hook): string {
  const { form, optional, or } = handlerResult(hook);
  const isFilter = kindTraits[hook.kind].output === "input";
  const value = isFilter ? `The new ${hook.value === undefined ? "input" : code(hook.value)}` : "The output";
  const passing = isFilter
    ? ", or nothing to leave it as it is"
    : or === null
      ? ", or `null` or nothing to let the next handler answer"
      : ", or nothing";
  const texts: Record<Result["form"], string> = {
    none: "Nothing.",
    ignored: "Nothing. Any result is ignored.",
    output: `${value}${optional ? passing : ""}.${or === false ? " `false` cancels." : ""}`,
    list: `A list of items${optional ? ", or nothing to add none" : ""}.`,
    verdict:
      "To allow: `true`, `{ allow: true }` or nothing. To deny: `false` or `{ allow: false, reason?, details? }`.",
    gateOutcome: "",
    filterOutcome: "",
  };
  return texts[form];
}

/** The settings that a declared hook and an open one both have. */
export function settingsOf(kind: Kind, settings: HookSettings): Fact[] {
  return keysOfKind(kind)
    .flatMap((key) => Object.entries(hookKeys[key].facts(settings, kind)))
    .flatMap(([label, text]) => (typeof text === "string" ? [{ label, text }] : []));
}

/** Everything about how a hook runs and how it is reached. */
export function factsOf(hook: Hook, firedAt: readonly string[]): Fact[] {
  const { role, mcp, name, kind } = hook;
  const facts = settingsOf(kind, hook);
  facts.unshift({ label: "A handler returns", text: returnsOf(hook) });
  if (kindTraits[kind].output === "input") facts.unshift({ label: "Changes", text: changesOf(hook) });
  if (role) {
    const audience = roles[role].ownerOnly ? ", for the plugin that it is about" : "";
    facts.push({ label: "Role", text: `${code(role)}: the runtime fires it${audience}` });
  }
  if (hook.service) {
    const method = code(`ctx${segmentsOf(name).map(member).join("")}`);
    facts.push({ label: "Service", text: `A plugin calls it as ${method}, with no entry in \`calls\`` });
  }
  if (isRouted(hook)) {
    facts.push({ label: "HTTP", text: code(`POST /hooks/${isAddressed({ kind }) ? "invoke" : name}`) });
  }
  if (hook.route)
    facts.push({
      label: "Route",
      text: `${code(`${hook.route.method} ${hook.route.path}`)}, open to anyone`,
    });
  if (mcp)
    facts.push({
      label: "MCP tool",
      text: [...new Set([mcp.name, mcp.portableName])].map(code).join(" or "),
    });
  if (firedAt.length > 0) facts.push({ label: "Fired at", text: codeList(firedAt) });
  return facts;
}
