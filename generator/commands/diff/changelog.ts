import { codeCell, text } from "../../emit/prose/markdown-text.js";
import type { VersionAdvice } from "./bump.js";
import { effectInWords, type Entry } from "./entries.js";

/** Each section takes the entries that fit it and no earlier one. */
const sections: readonly (readonly [string, (entry: Entry) => boolean])[] = [
  ["Breaking", ({ verdict }) => verdict === "breaking"],
  ["Possibly breaking", ({ verdict }) => verdict === "unproven"],
  ["Added", ({ rule }) => rule.endsWith("-added")],
  ["Deprecated", ({ rule }) => rule.endsWith("-deprecated")],
  ["Changed", () => true],
];

/** One release's entry for a CHANGELOG.md. */
export function changelog(
  entries: readonly Entry[],
  { from, to, suggested, sufficient }: VersionAdvice,
): string {
  const release = sufficient === false && suggested !== undefined ? suggested : to;
  const blocks = [`## ${release === from ? "Unreleased" : text(release)}`];
  for (const section of sections) {
    const own = entries.filter((entry) => sections.find(([, takes]) => takes(entry)) === section);
    if (own.length > 0) blocks.push(`### ${section[0]}`, own.map(item).join("\n"));
  }
  return `${[...blocks, ...(entries.length === 0 ? ["No changes."] : [])].join("\n\n")}\n`;
}

function item({ hook, schema, path, message, effects }: Entry): string {
  const sentence =
    path !== undefined && message.startsWith(path)
      ? codeCell(path) + text(message.slice(path.length))
      : text(message);
  const first = `- ${hook === undefined ? "" : `${codeCell(hook)}: `}${sentence}`;
  const rest = effects.map((effect) => effectInWords(effect, codeCell));
  return [first, ...rest].join(schema === undefined ? " " : "\n  - ");
}
