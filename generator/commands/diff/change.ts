import type { Permissions } from "../../../runtime/contract/catalog/kinds.js";
import type { Affected, Party } from "./rule.js";
import { type RuleId, rules } from "./rules.js";

/** One difference between two catalogs. */
export interface Change {
  readonly rule: RuleId;
  /** `unproven`: it could not be shown to be safe, so it counts as breaking. */
  readonly verdict: "breaking" | "unproven" | "safe";
  /** Who breaks outside the host; empty for a safe change. */
  readonly breaks: readonly Party[];
  /** The sides that it affects but that are reserved to the host, which changes together with its catalog. */
  readonly hostOnly: readonly Party[];
  /** Absent: it concerns the catalog as a whole. */
  readonly hook?: string;
  /** The value concerned, such as `input.post.tags[]`. */
  readonly path?: string;
  readonly message: string;
}

/** The named schema that a change lies in, with the change's path and message as seen from that schema. */
export interface Source {
  readonly schema: string;
  readonly path: string | undefined;
  readonly message: string;
}

/** A change with its source, by which the reports group changes. */
export interface TracedChange extends Change {
  readonly source?: Source;
}

/** Who makes a value, and who reads it. */
export interface Flow {
  readonly senders: readonly Party[];
  readonly receivers: readonly Party[];
  /** Defaults are filled in on the way. */
  readonly fillsDefaults?: boolean;
}

/** A difference, before it is known whether those whom it affects are outside the host. */
export interface Finding {
  readonly rule: RuleId;
  readonly message: string;
  readonly affects: readonly Party[];
  readonly path?: string;
  readonly doubtful?: boolean;
  readonly source?: Source;
}

export const parties: readonly Party[] = ["callers", "handlers"];

export const noFlow: Flow = { senders: [], receivers: [] };

/** A finding that affects whom its rule says. */
export function finding(rule: RuleId, message: string, flow = noFlow): Finding {
  const affected: Record<Affected, readonly Party[]> = {
    callers: ["callers"],
    handlers: ["handlers"],
    both: parties,
    nobody: [],
    ...flow,
  };
  return { rule, message, affects: affected[rules[rule].breaks] };
}

/** Judges by the old permissions, since only those who could use the hook before can break. */
export function judge(
  { rule, message, affects, path, doubtful, source }: Finding,
  permissions?: Permissions,
  hook?: string,
): TracedChange {
  const reserved = (party: Party): boolean =>
    permissions?.[party === "callers" ? "invoke" : "handle"] === "host";
  const affected = parties.filter((party) => affects.includes(party));
  const breaks = affected.filter((party) => !reserved(party));
  return {
    rule,
    verdict: breaks.length === 0 ? "safe" : doubtful ? "unproven" : "breaking",
    breaks,
    hostOnly: affected.filter(reserved),
    ...(hook !== undefined && { hook }),
    ...(path !== undefined && { path }),
    message,
    ...(source && { source }),
  };
}
