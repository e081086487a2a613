import type { Command } from "commander";
import { command } from "./command.js";
import { count, type Format, formatOption, problemCount, report } from "./report.js";

/** `hookspec lint` */
export const lintCommand: Command = command("lint", "Check the catalog, and write nothing.", [
  "lint",
  "lint hooks.yaml --format github",
])
  .argument("[spec]", "the catalog: a file or a folder (default: spec)")
  .addOption(formatOption())
  .action(async (spec: string | undefined, { format }: { format: Format }) => {
    const { lint } = await import("../commands/lint.js");
    const { ok, diagnostics, model } = await lint({ spec });
    report(diagnostics, format, { ok });
    if (!ok) process.exitCode = 1;
    if (format !== "text") return;
    if (model)
      console.log(
        `Checked ${count(model.hooks.length, "hook")}: ${problemCount(diagnostics) || "no problems"}.`,
      );
    else console.error(`Found ${problemCount(diagnostics)}.`);
  });
