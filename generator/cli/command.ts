import { Command } from "commander";

/** The command line itself is wrong. The process exits with 2. */
export class UsageError extends Error {}

/** Starts a command whose help ends with examples, each written without the leading `hookspec`. */
export function command(name: string, description: string, examples: readonly string[]): Command {
  const lines = examples.map((example) => `  $ hookspec ${example}`).join("\n");
  return new Command(name)
    .description(description)
    .addHelpText("after", `\n${examples.length === 1 ? "Example" : "Examples"}:\n${lines}`);
}
