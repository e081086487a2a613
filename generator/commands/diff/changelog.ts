import { codeCell, text } from "../../emit/docs/markdown-text.js";
import type { VersionAdvice } from "./bump.js";
import type { Change } from "./change.js";
import { listed } from "./rule.js";

/** Each section takes the changes that fit it and no earlier one. */
const sections: readonly (readonly [string, (change: Change) => boolean])[] = [
  ["Breaking", ({ verdict }) => verdict === "breaking"],
  ["Possibly breaking", ({ verdict }) => verdict === "unproven"],
  ["Added", ({ rule }) => rule.endsWith("-added")],
  ["Deprecated", ({ rule }) => rule.endsWith("-deprecated")],
  ["Changed", () => true],
];

/** One release's entry for a CHANGELOG.md. */
export function changelog(
  changes: readonly Change[],
  { from, to, suggested, sufficient }: VersionAdvice,
): string {
  const release = sufficient === false && suggested !== undefined ? suggested : to;
  const blocks = [`## ${release === from ? "Unreleased" : text(release)}`];
  for (const section of sections) {
    const own = changes.filter((change) => sections.find(([, takes]) => takes(change)) === section);
    if (own.length > 0) blocks.push(`### ${section[0]}`, own.map(entry).join("\n"));
  }
  return `${[...blocks, ...(changes.length === 0 ? ["No changes."] : [])].join("\n\n")}\n`;
}

function entry(change: Change): string {
  const { hook, path, message } = change;
  const sentence =
    path !== undefined && message.startsWith(path)
      ? codeCell(path) + text(message.slice(path.length))
      : text(message);
  return `- ${hook === undefined ? "" : `${codeCell(hook)}: `}${[sentence, consequence(change)].join(" ").trim()}`;
}

/** Whom a change breaks, as a sentence; empty if it affects nobody. */
export function consequence({ verdict, breaks, hostOnly }: Change): string {
  if (verdict === "breaking") return `Breaks ${listed(breaks, "and")}.`;
  if (verdict === "unproven") return `Not proved safe for ${listed(breaks, "or")}.`;
  return hostOnly.length > 0 ? `Affects only the host's ${listed(hostOnly, "and")}.` : "";
}
