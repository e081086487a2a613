import type { Command } from "commander";
import { command } from "./command.js";

/** `hookspec lsp` */
export const lspCommand: Command = command(
  "lsp",
  "Run a language server for catalogs. Your editor starts it.",
  ["lsp --stdio"],
)
  .argument("[spec]", "the catalog, if it is not the project's: a file or a folder")
  .option("--stdio", "talk over standard input and output, which is the default")
  .option("--clientProcessId <id>", "end when this process does")
  .action(async (spec: string | undefined) => {
    const { serve } = await import("../commands/lsp/server.js");
    serve(process.stdin, process.stdout, spec);
  });
