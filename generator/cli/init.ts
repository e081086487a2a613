import { resolve } from "node:path";
import { type Command, Option } from "commander";
import type { Started, Wishes } from "../commands/scaffold/init/init.js";
import { shown } from "../paths.js";
import { command, UsageError } from "./command.js";
import { printNextSteps } from "./next-steps.js";
import { printable, report } from "./report.js";

/** `hookspec init`. */
export const initCommand: Command = command(
  "init",
  "Start a project: the configuration that fits it, a small catalog, and a host with one plugin. It overwrites nothing.",
  ["init", "init my-app", "init --language js --module cjs"],
)
  .argument("[dir]", "the project's folder", ".")
  .addOption(new Option("--language <language>", "default: the project's, or ts").choices(["ts", "js"]))
  .addOption(
    new Option("--module <format>", "for JavaScript; default: the project's, or esm").choices(["esm", "cjs"]),
  )
  .action(async (folder: string, wishes: Wishes) => {
    if (wishes.language === "ts" && wishes.module)
      throw new UsageError(
        "--module is for JavaScript. For TypeScript, your tsconfig.json chooses the module system.",
      );
    const { init } = await import("../commands/scaffold/init/init.js");
    const { diagnostics, started } = await init(folder, wishes);
    report(diagnostics);
    if (started) print(resolve(folder), started);
    else process.exitCode = 1;
  });

function print(root: string, { stack, chosen, advised, files, next, usage }: Started): void {
  const list = (choices: Started["chosen"]): string =>
    choices.map(({ key, value, reason }) => `\n  ${printable(`${key}: ${value}`)}  # ${reason}`).join("");
  if (chosen.length > 0) console.log(`${stack}. Chose these settings:${list(chosen)}\n`);
  else if (advised.length > 0)
    console.log(`${stack}. Kept your settings, but hookspec.config.yaml may need these:${list(advised)}\n`);
  else console.log(`${stack}. No setting needs to change.\n`);
  for (const { path, state } of files) console.log(`${state.padEnd(8)} ${printable(shown(path))}`);
  printNextSteps(root, next);
  if (usage !== undefined) console.log(`\n${printable(usage)}`);
}
