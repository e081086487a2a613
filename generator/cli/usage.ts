import type { Command } from "commander";
import type { UsageResult, UsageSite } from "../commands/usage/usage.js";
import { command } from "./command.js";
import { count, type Format, formatOption, printable, problemCount, report } from "./report.js";

/** `hookspec usage`. */
export const usageCommand: Command = command(
  "usage",
  "Show where the project's TypeScript fires and handles each hook, and what looks wrong with that.",
  ["usage", "usage --strict --format github"],
)
  .argument("[spec]", "the catalog, a file or a folder (default: spec)")
  .option("--out <dir>", "the folder that the code imports the generated files from (default: generated)")
  .option("--strict", "exit 1 if there is any finding")
  .addOption(formatOption())
  .action(
    async (
      spec: string | undefined,
      { out, strict, format }: { out?: string; strict?: true; format: Format },
    ) => {
      const { usage } = await import("../commands/usage/usage.js");
      const { diagnostics, ...result } = await usage({ spec, out, strict });
      if (!result.ok) process.exitCode = 1;
      if (format === "text") process.stdout.write(listing(result));
      report(diagnostics, format, result);
      if (format === "json") return;

      const { hooks } = result;
      const having = (side: "fired" | "handled"): number =>
        hooks.filter((hook) => hook[side].length > 0).length;
      const totals =
        hooks.length > 0
          ? `${count(hooks.length, "hook")}: ${having("fired")} fired, ${having("handled")} handled. `
          : "";
      console.error(`${totals}${problemCount(diagnostics) || "No findings"}.`);
    },
  );

function listing({ hooks, unresolved }: Pick<UsageResult, "hooks" | "unresolved">): string {
  const row =
    (label: string) =>
    ({ file, line, column, via, plugin }: UsageSite): string =>
      `  ${label}${file}:${line}:${column} (${plugin === undefined ? via : `${via}, in ${plugin}`})`;
  const blocks = [
    ...hooks.map(({ name, fired, handled }) => [
      name,
      ...fired.map(row("fired    ")),
      ...handled.map(row("handled  ")),
    ]),
    ["Not known until the code runs", ...unresolved.map(row(""))],
  ];
  return blocks
    .filter((lines) => lines.length > 1)
    .map((lines) => `${lines.map(printable).join("\n")}\n\n`)
    .join("");
}
