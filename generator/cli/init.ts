import { resolve } from "node:path";
import type { Command } from "commander";
import { hasErrors } from "../diagnostics/diagnostics.js";
import { shown } from "../paths.js";
import { command } from "./command.js";
import { printNextSteps } from "./next-steps.js";
import { printable, report } from "./report.js";

/** `hookspec init`. */
export const initCommand: Command = command(
  "init",
  "Start a project: a small catalog, and a host with one plugin. It overwrites nothing.",
  ["init", "init my-app"],
)
  .argument("[dir]", "the project's folder", ".")
  .action(async (folder: string) => {
    const { init } = await import("../commands/scaffold/init.js");
    const { diagnostics, files, next } = await init(folder);
    report(diagnostics);
    for (const { path, state } of files) console.log(`${state.padEnd(8)} ${printable(shown(path))}`);
    if (hasErrors(diagnostics)) process.exitCode = 1;
    else printNextSteps(resolve(folder), next);
  });
