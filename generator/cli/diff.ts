import type { Command } from "commander";
import type { VersionAdvice } from "../commands/diff/bump.js";
import type { Change } from "../commands/diff/change.js";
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
    const { diff } = await import("../commands/diff/diff.js");
    const { diagnostics, ...result } = await diff({ old, new: now });
    const { ok, changes, version } = result;
    if (!ok) process.exitCode = 1;

    if (format === "json") return report(diagnostics, format, result);
    if (!version) {
      report(diagnostics, format === "github" ? format : "text");
      return console.error(`${problemCount(diagnostics)}. Nothing was compared.`);
    }
    const { changelog, consequence } = await import("../commands/diff/changelog.js");
    if (format === "markdown")
      return void process.stdout.write(changelog(changes, version).split("\n").map(printable).join("\n"));
    if (format === "github") {
      const { changeDiagnostics } = await import("../commands/diff/annotations.js");
      report(await changeDiagnostics(changes, now), format);
      return console.error(summary(changes, version));
    }
    for (const [verdict, title] of Object.entries(titles)) {
      const lines = changes
        .filter((change) => change.verdict === verdict)
        .map(
          (change) =>
            `  ${change.hook ?? "catalog"} [${change.rule}] ${change.message} ${consequence(change)}`,
        );
      if (lines.length > 0)
        console.log(`${[title, ...lines].map((line) => printable(line).trimEnd()).join("\n")}\n`);
    }
    console.log(summary(changes, version));
  });

const titles: Readonly<Record<Change["verdict"], string>> = {
  breaking: "Breaking",
  unproven: "Not proved safe",
  safe: "Not breaking",
};

function summary(
  changes: readonly Change[],
  { bump, from, to, suggested, sufficient }: VersionAdvice,
): string {
  if (changes.length === 0) return "No changes.";
  const [breaking, unproven] = ["breaking", "unproven"].map(
    (each) => changes.filter(({ verdict }) => verdict === each).length,
  );
  const harm = `${breaking || "none"} breaking${unproven ? `, ${unproven} not proved safe` : ""}`;
  const advice = suggested === undefined ? "" : sufficient ? `, which ${to} is` : `: ${from} → ${suggested}`;
  return printable(`${count(changes.length, "change")}, ${harm}. This calls for a ${bump} release${advice}.`);
}
