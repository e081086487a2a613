import type { Command } from "commander";
import { importMcp, importOpenapi } from "../commands/import/index.js";
import { command } from "./command.js";
import { count, type Format, formatOption, problemCount, report } from "./report.js";

const examples = {
  openapi: "import openapi api.yaml --out spec",
  mcp: "import mcp tools.json --out spec",
};

function subcommand(name: keyof typeof examples, source: string, run: typeof importMcp): Command {
  return command(name, `Make a catalog from ${source}.`, [examples[name]])
    .argument("<file>", "the YAML or JSON file to read")
    .requiredOption("--out <dir>", "a new or empty folder for the catalog")
    .addOption(formatOption())
    .action(async (file: string, { out, format }: { out: string; format: Format }) => {
      const { ok, diagnostics, files, model } = await run({ file, out });
      report(diagnostics, format, { ok, files });
      if (!ok) process.exitCode = 1;
      if (format !== "text") return;
      if (!model) return console.error(`Found ${problemCount(diagnostics)}. Nothing was written.`);
      const what = `${count(model.hooks.length, "hook")} and ${count(model.schemas.length, "schema")}`;
      const losses = problemCount(diagnostics) || "nothing was dropped or renamed";
      console.log(`Imported ${what} into ${count(files.length, "file")} in ${out}: ${losses}.`);
    });
}

/** `hookspec import` */
export const importCommand: Command = command(
  "import",
  "Start a catalog from OpenAPI or from MCP tools.",
  Object.values(examples),
)
  .addCommand(subcommand("openapi", "an OpenAPI 3.0 or 3.1 document", importOpenapi))
  .addCommand(subcommand("mcp", "the saved result of an MCP server's tools/list", importMcp));
