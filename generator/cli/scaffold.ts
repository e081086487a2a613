import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { type Config, loadConfig, type ProjectOptions } from "../config/config.js";
import { type Diagnostic, hasErrors } from "../diagnostics/diagnostics.js";
import type { Model } from "../model/model.js";
import { isWithin, shown } from "../paths.js";
import { command, UsageError } from "./command.js";
import { printNextSteps } from "./next-steps.js";
import { count, printable, report } from "./report.js";

const specOption = [
  "--spec <path>",
  "the catalog: a file, a folder or a published catalog.json (default: spec)",
] as const;
const handlersExample = "scaffold handlers src/handlers.ts";
const pluginExample = "scaffold plugin plugins/seo --hooks post:beforeSave,posts.get";
const sdkExample = "scaffold sdk sdk";

const handlers = command("handlers", "Write a typed stub for each call that a file does not handle yet.", [
  handlersExample,
])
  .argument("<file>", "a TypeScript or JavaScript file, new or existing")
  .option(...specOption)
  .option("--out <dir>", "the folder of the generated code (default: generated)")
  .action(async (file: string, options: ProjectOptions) => {
    if (!/\.[cm]?[jt]sx?$/.test(file))
      throw new UsageError(`Name a TypeScript or JavaScript file, as in: hookspec ${handlersExample}`);
    const project = await openProject(file, options);
    if (!project) return;
    const { scaffoldHandlers } = await import("../commands/scaffold/handlers.js");
    const { diagnostics, created, added } = await scaffoldHandlers(
      resolve(file),
      project.model,
      project.config,
    );
    if (!passes(diagnostics)) return;
    const stubs = count(added.length, "stub");
    if (created) console.log(`Created ${file} with ${stubs}. Pass its handlers to createHost.`);
    else if (added.length > 0) console.log(`Added ${stubs} to ${file}: ${added.join(", ")}.`);
    else console.log(`${file} already handles every call.`);
  });

interface PluginFlags {
  readonly hooks?: readonly string[];
  readonly language?: "typescript" | "python";
  readonly spec?: string;
}

const plugin = command(
  "plugin",
  "Make a plugin package with the capabilities that its hooks need, and a test.",
  [pluginExample, 'scaffold plugin audit --hooks "order.*"', "scaffold plugin stamp --language python"],
)
  .argument("<dir>", "a new or empty folder, whose name becomes the plugin's id")
  .option("--hooks <names...>", "the hooks that it handles and the calls that it makes; a name may end in *")
  .addOption(
    new Option("--language <name>", "the plugin's language (default: typescript)").choices([
      "typescript",
      "python",
    ]),
  )
  .option(...specOption)
  .action(async (folder: string, { hooks = [], language, spec }: PluginFlags) => {
    const project = await openProject(folder, { spec });
    if (!project) return;
    const scaffoldPlugin =
      language === "python"
        ? (await import("../commands/scaffold/python/plugin.js")).scaffoldPythonPlugin
        : (await import("../commands/scaffold/plugin.js")).scaffoldPlugin;
    const names = hooks.flatMap((list) => list.split(/[\s,]+/)).filter(Boolean);
    const made = await scaffoldPlugin(resolve(folder), project.model, project.config, names);
    for (const path of made.files) console.log(`created  ${printable(shown(path))}`);
    if (!passes(made.diagnostics)) return;
    const lists = {
      Handles: made.handled.map(({ name }) => name),
      "May call": made.calls,
      "Asks for": made.capabilities,
    };
    console.log();
    for (const [label, items] of Object.entries(lists))
      console.log(printable(`${label}: ${items.join(", ") || "nothing"}`));
    if (names.length === 0) console.log("To choose the hooks, give --hooks.");
    printNextSteps(resolve(folder), made.next);
  });

const sdk = command("sdk", "Make a package that publishes the generated code to plugin authors.", [
  sdkExample,
])
  .argument("<dir>", "a new or empty folder")
  .option(...specOption)
  .action(async (folder: string, options: ProjectOptions) => {
    const project = await openProject(folder, options);
    if (!project) return;
    const { scaffoldSdk } = await import("../commands/scaffold/sdk.js");
    const made = await scaffoldSdk(resolve(folder), project.model, project.config);
    for (const path of made.files) console.log(`created  ${printable(shown(path))}`);
    if (passes(made.diagnostics)) printNextSteps(resolve(folder), made.next);
  });

/** `hookspec scaffold`. */
export const scaffoldCommand: Command = command(
  "scaffold",
  "Write code for you to edit: the host's handlers, a plugin, or an SDK.",
  [handlersExample, pluginExample, sdkExample],
)
  .addCommand(handlers)
  .addCommand(plugin)
  .addCommand(sdk);

async function openProject(
  target: string,
  options: ProjectOptions,
): Promise<{ model: Model; config: Config } | undefined> {
  const { config, diagnostics } = await loadConfig(options);
  if (!passes(diagnostics) || !config) return undefined;
  if ([config.out, config.spec].some((folder) => isWithin(folder, resolve(target)))) {
    throw new UsageError("Choose a path outside the catalog and the generated code.");
  }
  const { loadCatalog } = await import("../catalog/load.js");
  const { model, diagnostics: found } = await loadCatalog(shown(config.spec));
  return passes(found) && model ? { model, config } : undefined;
}

function passes(diagnostics: readonly Diagnostic[]): boolean {
  report(diagnostics);
  if (hasErrors(diagnostics)) process.exitCode = 1;
  return !hasErrors(diagnostics);
}
