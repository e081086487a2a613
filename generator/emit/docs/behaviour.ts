import type { HookSettings } from "../../../runtime/contract/definition.js";
import { type Kind, kinds, type Requirement } from "../../../runtime/contract/kinds.js";
import { roles } from "../../../runtime/contract/roles.js";
import type { Hook } from "../../model/model.js";
import { code, codeList } from "../../model/prose.js";

/** One line of a hook's settings, in prose. */
export interface Fact {
  readonly label: string;
  readonly text: string;
}

/** Each kind in words. `gives` heads the table of what a handler returns. */
export const kindGuide = {
  call: { changes: "Its own result", gives: "Output", runs: "One handler answers the caller." },
  action: {
    changes: "Nothing",
    gives: "",
    runs: "Every handler is told, in order. The caller gets nothing.",
  },
  filter: {
    changes: "The whole input",
    gives: "Value",
    runs: "Each handler passes a new value to the next. The caller gets the last.",
  },
  gate: {
    changes: "Whether it goes ahead",
    gives: "",
    runs: "Handlers run until one denies. The caller gets `{ allow, reason?, blockedBy?, details? }`.",
  },
  first: {
    changes: "The answer",
    gives: "Output",
    runs: "Handlers run until one answers. The caller gets that answer, or `undefined`.",
  },
  collect: {
    changes: "The list, by adding to it",
    gives: "Each item",
    runs: "Every handler gives a list. The caller gets them joined.",
  },
  provider: {
    changes: "How it is done",
    gives: "Output",
    runs: "The tenant's selected plugin answers, or else the host.",
  },
  task: {
    changes: "Its own result",
    gives: "Output",
    runs: "The one plugin that the caller addresses answers.",
  },
} as const satisfies Record<Kind, { changes: string; gives: string; runs: string }>;

/** What a handler of the hook can change. */
export function changesOf({ kind, value, cancellable }: Hook): string {
  const changes = value === undefined ? kindGuide[kind].changes : code(value);
  return cancellable ? `${changes}, or cancels` : changes;
}

/** Who meets a requirement. */
export function whoMay(requirement: Requirement): string {
  if (requirement === "host") return "Host only";
  return requirement.length === 0 ? "Anyone" : requirement.map(code).join(" + ");
}

/** The settings that a declared hook and an open one both have. */
export function settingsOf(kind: Kind, settings: HookSettings): Fact[] {
  const { permissions, priority, timeout, errorPolicy, target, dedupeBy } = settings;
  const allowlist = kind === "call" && permissions.invoke !== "host" ? ", if allowlisted" : "";
  const runsMany = !kinds[kind].exclusive;
  const facts = {
    Invoke: whoMay(permissions.invoke) + allowlist,
    Handle: whoMay(permissions.handle) + (settings.trusted ? ", in the host's process only" : ""),
    Priority: runsMany && `${priority}, lowest first`,
    Timeout: timeout === 0 ? "None" : `${timeout} ms per handler`,
    "On failure":
      errorPolicy === "abort" ? "`abort`: the dispatch fails" : "`continue`: logged and passed over",
    Target: target && codeList(target),
    Delivery: settings.durable
      ? "Durable: queued, and retried per handler"
      : settings.detached && "Detached: the caller does not wait",
    "No return":
      kind === "filter" &&
      (settings.onVoid === "error"
        ? "`error`: a handler must return the value"
        : "`keep`: the value stays as it is"),
    Cancelling:
      settings.cancellable &&
      "A handler may return `false`. The caller gets `{ cancelled: false, value }` or `{ cancelled: true, by }`",
    Duplicates: dedupeBy !== undefined && `Of the items that share ${code(dedupeBy)}, the last stays`,
  };
  return Object.entries(facts).flatMap(([label, text]) =>
    typeof text === "string" ? [{ label, text }] : [],
  );
}

/** Everything about how a hook runs and how it is reached. */
export function factsOf(hook: Hook, firedAt: readonly string[]): Fact[] {
  const { role, mcp, name, kind } = hook;
  const facts = settingsOf(kind, hook);
  if (kind === "filter") facts.unshift({ label: "Changes", text: changesOf(hook) });
  if (role) {
    const audience = roles[role].ownerOnly ? ", for the plugin that it is about" : "";
    facts.push({ label: "Role", text: `${code(role)}: the runtime fires it${audience}` });
  }
  if (hook.permissions.invoke !== "host") {
    facts.push({ label: "HTTP", text: code(`POST /hooks/${kind === "task" ? "invoke" : name}`) });
  }
  if (mcp)
    facts.push({
      label: "MCP tool",
      text: [...new Set([mcp.name, mcp.portableName])].map(code).join(" or "),
    });
  if (firedAt.length > 0) facts.push({ label: "Fired at", text: codeList(firedAt) });
  return facts;
}
