#!/usr/bin/env node
import { createRequire } from "node:module";
import { type Command, CommanderError } from "commander";
import { command, UsageError } from "./command.js";
import { devCommand } from "./dev.js";
import { diffCommand } from "./diff.js";
import { generateCommand } from "./generate.js";
import { importCommand } from "./import.js";
import { initCommand } from "./init.js";
import { lintCommand } from "./lint.js";
import { lspCommand } from "./lsp.js";
import { packCommand } from "./pack.js";
import { scaffoldCommand } from "./scaffold.js";
import { mockCommand } from "./mock.js";
import { usageCommand } from "./usage.js";

/** Every command, in the order that `--help` lists them. Each loads its heavy code only when it runs. */
const commands: readonly Command[] = [
  initCommand,
  generateCommand,
  lintCommand,
  importCommand,
  scaffoldCommand,
  devCommand,
  packCommand,
  // Live with a catalog.
  diffCommand,
  usageCommand,
  mockCommand,
  lspCommand,
];

const { version } = createRequire(import.meta.url)("hookspec/package.json") as { version: string };

const program = command(
  "hookspec",
  "Turns one YAML catalog of hooks into typed clients, server stubs, validators, OpenAPI, MCP tools and docs.",
  ["init", "generate --watch", "diff git:main"],
).version(version);

function throwInsteadOfExiting(parent: Command): void {
  parent.exitOverride().showHelpAfterError("Add --help to see the usage.");
  parent.commands.forEach(throwInsteadOfExiting);
}

/** Prints a failure and gives its exit code. Only a fault in hookspec itself shows a stack. */
function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof UsageError || (error instanceof Error && "syscall" in error)) {
    console.error(`error: ${error.message}`);
    return error instanceof UsageError ? 2 : 1;
  }
  console.error(
    "hookspec failed unexpectedly. This is a bug; please report it with the lines below.\n",
    error,
  );
  return 1;
}

// A reader such as `head` may close the pipe before the output ends.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

for (const each of commands) program.addCommand(each);
throwInsteadOfExiting(program);
try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
