import type { Command } from "commander";
import { raisedPart, type VersionAdvice } from "../commands/diff/bump.js";
import { effectInWords, type Entry } from "../commands/diff/entries.js";
import { command } from "./command.js";
import { count, type Format, formatOption, printable, problemCount, report } from "./report.js";

/** `hookspec diff`. */
export const diffCommand: Command = command(
  "diff",
  "List what changed between two versions of a catalog, and exit 1 if it breaks callers or handlers.",
  ["diff git:main", "diff generated/catalog.json", "diff git:v1.2.0 git:v1.3.0 --format markdown"],
)
  .argument("<old>", "a catalog, a catalog.json, git:<ref> or git:<ref>:<path>")
  .argument("[new]", "the same (default: spec)")
  .addOption(formatOption("markdown"))
  .action(async (old: string, now: string | undefined, { format }: { format: Format | "markdown" }) => {
    const { diffWithEntries } = await import("../commands/diff/diff.js");
    const { diagnostics, entries, ...result } = await diffWithEntries({ old, new: now });
    const { ok, version } = result;
    if (!ok) process.exitCode = 1;

    if (format === "json") return report(diagnostics, format, result);
    if (!version) {
      report(diagnostics, format === "github" ? format : "text");
      return console.error(`${problemCount(diagnostics)}. Nothing was compared.`);
    }
    if (format === "markdown") {
      const { changelog } = await import("../commands/diff/changelog.js");
      return void process.stdout.write(changelog(entries, version).split("\n").map(printable).join("\n"));
    }
    if (format === "github") {
      const { changeDiagnostics } = await import("../commands/diff/annotations.js");
      report(await changeDiagnostics(entries, now), format);
      return console.error(summary(entries, version));
    }
    for (const [verdict, title] of Object.entries(titles)) {
      const lines = entries.filter((entry) => entry.verdict === verdict).flatMap(linesOf);
      if (lines.length > 0) console.log(`${[title, ...lines].map(printable).join("\n")}\n`);
    }
    console.log(summary(entries, version));
  });

function linesOf({ hook, schema, rule, message, effects }: Entry): string[] {
  const first = `  ${hook ?? schema ?? "catalog"} [${rule}] ${message}`.trimEnd();
  const rest = effects.map((effect) => effectInWords(effect));
  return schema === undefined ? [[first, ...rest].join(" ")] : [first, ...rest.map((line) => `    ${line}`)];
}

const titles: Readonly<Record<Entry["verdict"], string>> = {
  breaking: "Breaking",
  unproven: "Not proved safe",
  safe: "Not breaking",
};

function summary(
  entries: readonly Entry[],
  { bump, from, to, suggested, sufficient }: VersionAdvice,
): string {
  if (entries.length === 0) return "No changes.";
  const [breaking, unproven] = ["breaking", "unproven"].map(
    (each) => entries.filter(({ verdict }) => verdict === each).length,
  );
  const harm = `${breaking || "none"} breaking${unproven ? `, ${unproven} not proved safe` : ""}`;
  const advice = suggested === undefined ? "" : sufficient ? `, which ${to} is` : `: ${from} → ${suggested}`;
  const release = raisedPart(bump, from);
  return printable(
    `${count(entries.length, "change")}, ${harm}. This calls for a ${release} release${advice}.`,
  );
}
