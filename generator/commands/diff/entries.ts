import { type Change, parties, type TracedChange } from "./change.js";
import { listed, type Party } from "./rule.js";

/** One item of a report: a single change, or a change to a named schema that shows in several places. */
export interface Entry extends Pick<Change, "rule" | "verdict" | "hook" | "message"> {
  readonly schema?: string;
  readonly path?: string | undefined;
  /** Whom it affects, the worst first. Only a schema's entry names hooks here. */
  readonly effects: readonly Effect[];
}

/** What a change means for some hooks, such as `Breaks callers`. */
export interface Effect {
  readonly words: string;
  readonly hooks: readonly string[];
}

/** Groups changes by their source. They must come with the worst first, and the entries keep that order. */
export function entriesOf(changes: readonly TracedChange[]): Entry[] {
  const groups = new Map<unknown, [TracedChange, ...TracedChange[]]>();
  for (const change of changes) {
    const key = change.source ? `${change.rule} ${change.source.message}` : change;
    const group = groups.get(key);
    if (group) group.push(change);
    else groups.set(key, [change]);
  }
  return [...groups.values()].map((group) => {
    const [worst] = group;
    const { rule, verdict, source } = worst;
    if (source && group.length > 1) return { rule, verdict, ...source, effects: effectsByHook(group) };
    const words = consequence(worst);
    return { ...worst, effects: words === undefined ? [] : [{ words, hooks: [] }] };
  });
}

/** Each hook once, under the worst that happens to it. */
function effectsByHook(changes: readonly Change[]): Effect[] {
  const worst = new Map<string, Change>();
  for (const change of changes) {
    const { hook = "", verdict, breaks, hostOnly } = change;
    const first = worst.get(hook) ?? change;
    if (first.verdict !== verdict) continue;
    const [allBroken, allHostOnly] = [union(first.breaks, breaks), union(first.hostOnly, hostOnly)];
    worst.set(hook, { ...first, breaks: allBroken, hostOnly: allHostOnly });
  }
  const effects = new Map<string, string[]>();
  for (const [hook, change] of worst) {
    const words = consequence(change) ?? "Breaks nobody";
    effects.set(words, [...(effects.get(words) ?? []), hook]);
  }
  return [...effects].map(([words, hooks]) => ({ words, hooks }));
}

function union(a: readonly Party[], b: readonly Party[]): Party[] {
  return parties.filter((party) => a.includes(party) || b.includes(party));
}

function consequence({ verdict, breaks, hostOnly }: Change): string | undefined {
  if (verdict === "breaking") return `Breaks ${listed(breaks, "and")}`;
  if (verdict === "unproven") return `Not proved safe for ${listed(breaks, "or")}`;
  return hostOnly.length > 0 ? `Affects only the host's ${listed(hostOnly, "and")}` : undefined;
}

/** An effect as a sentence. `quoted` writes a hook's name. */
export function effectInWords({ words, hooks }: Effect, quoted = (hook: string) => hook): string {
  return hooks.length === 0 ? `${words}.` : `${words}: ${hooks.map((hook) => quoted(hook)).join(", ")}.`;
}
