import type { HookSettings } from "../../../runtime/contract/catalog/definition.js";
import type { Kind } from "../../../runtime/contract/catalog/kinds.js";
import { isAddressed, roles } from "../../../runtime/contract/catalog/roles.js";
import { hookKeys, keysOfKind } from "../../model/hook-keys.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Hook } from "../../model/model.js";
import { code, codeList } from "../../model/prose.js";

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
  if (kindTraits[kind].output === "input") facts.unshift({ label: "Changes", text: changesOf(hook) });
  if (role) {
    const audience = roles[role].ownerOnly ? ", for the plugin that it is about" : "";
    facts.push({ label: "Role", text: `${code(role)}: the runtime fires it${audience}` });
  }
  if (hook.permissions.invoke !== "host") {
    facts.push({ label: "HTTP", text: code(`POST /hooks/${isAddressed({ kind }) ? "invoke" : name}`) });
  }
  if (mcp)
    facts.push({
      label: "MCP tool",
      text: [...new Set([mcp.name, mcp.portableName])].map(code).join(" or "),
    });
  if (firedAt.length > 0) facts.push({ label: "Fired at", text: codeList(firedAt) });
  return facts;
}
