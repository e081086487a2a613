import type { Command } from "commander";
import type { SourceFormat } from "../commands/import/importer.js";
import type { Diagnostic } from "../diagnostics/diagnostics.js";
import { command } from "./command.js";
import { count, type Format, formatOption, printable, problemCount, report } from "./report.js";

interface Flags {
  readonly out: string;
  readonly type?: string;
  readonly include?: string[];
  readonly exclude?: string[];
  readonly verbose?: boolean;
  readonly format: Format;
}

const formats: Record<SourceFormat, { readonly about: string; readonly file: string }> = {
  openapi: { about: "Make a catalog from a Swagger 2.0 or OpenAPI 3 document.", file: "api.yaml" },
  asyncapi: { about: "Make a catalog from an AsyncAPI 2 or 3 document.", file: "events.yaml" },
  mcp: { about: "Make a catalog from the saved result of an MCP server's tools/list.", file: "tools.json" },
  schemas: {
    about:
      "Make named schemas from a JSON Schema file, or by running a module of zod, ArkType or Valibot schemas.",
    file: "src/schemas.ts",
  },
  types: {
    about:
      "Make a catalog from a TypeScript interface of hooks, or named schemas from a file's exported types.",
    file: "src/hooks.ts --type Hooks",
  },
};

const linesInSummary = 8;
const exampleOf = (name: SourceFormat): string => `import ${name} ${formats[name].file} --out spec`;
const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function subcommand(name: SourceFormat): Command {
  const base = command(name, formats[name].about, [exampleOf(name)]);
  if (name === "types") base.option("--type <name>", "the interface whose members are the hooks");
  return base
    .argument("<file>", "the file to read")
    .requiredOption("--out <dir>", "a new or empty folder for the catalog")
    .option("--include <pattern>", "take only this tag or name, with * for any text (repeatable)", collect)
    .option("--exclude <pattern>", "leave out this tag or name (repeatable)", collect)
    .option("--verbose", "print every warning in full, even if it changes no meaning")
    .addOption(formatOption())
    .action(async (file: string, flags: Flags) => {
      await run(name, file, flags);
      // A module that was run may have left a timer or a connection open.
      if (name === "schemas") process.stderr.write("", () => process.stdout.write("", () => process.exit()));
    });
}

async function run(name: SourceFormat, file: string, { format, verbose, ...options }: Flags): Promise<void> {
  const { runImport } = await import("../commands/import/importer.js");
  const { ok, important, minor, files, model } = await runImport(name, { file, ...options });
  const all = [...important, ...minor];
  const isBrief = format === "text" && !verbose;
  report(isBrief ? important : all, format, { ok, files });
  if (!ok) process.exitCode = 1;
  if (format !== "text") return;
  if (!model) return console.error(`Found ${problemCount(all)}. Nothing was written.`);
  if (isBrief && minor.length > 0) console.error(summary(minor));
  const what = `${count(model.hooks.length, "hook")} and ${count(model.schemas.length, "schema")}`;
  const parts = [
    important.length > 0 && `${count(important.length, "warning")} to review`,
    minor.length > 0 && count(minor.length, "minor warning"),
  ];
  const losses = parts.filter(Boolean).join(", ") || "nothing was dropped or renamed";
  console.log(`Imported ${what} into ${count(files.length, "file")} in ${options.out}: ${losses}.`);
}

/** The minor warnings in a few lines. */
function summary(minor: readonly Diagnostic[]): string {
  const renames = minor.filter(({ code }) => code === "import-renamed");
  const ofLint = minor.filter(({ code }) => !code.startsWith("import-"));
  const others = minor.filter(({ code }) => code.startsWith("import-") && code !== "import-renamed");
  const firstOf = (list: readonly Diagnostic[], limit: number, noun: string): string[] => [
    ...list.slice(0, limit).map(({ message }) => printable(message)),
    ...(list.length > limit ? [`… and ${count(list.length - limit, noun)}.`] : []),
  ];
  const lines = [
    ...firstOf(others, linesInSummary, "more such warning"),
    ...firstOf(renames, 3, "more new name"),
    ...(ofLint.length > 0
      ? [`\`hookspec lint\` has ${count(ofLint.length, "more warning")} about the catalog.`]
      : []),
  ];
  return `Minor, and listed in full by --verbose:\n${lines.map((line) => `  ${line}\n`).join("")}`;
}

const names = Object.keys(formats) as SourceFormat[];

/** `hookspec import` */
export const importCommand: Command = command(
  "import",
  "Start a catalog from OpenAPI, AsyncAPI, MCP tools, schemas or TypeScript.",
  names.map(exampleOf),
);
for (const name of names) importCommand.addCommand(subcommand(name));
