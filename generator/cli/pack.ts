import type { Command } from "commander";
import { command, UsageError } from "./command.js";
import { printable, report } from "./report.js";

const example = "pack src/index.ts --out seo.plugin.json";

/** `hookspec pack`. */
export const packCommand: Command = command(
  "pack",
  "Bundle a plugin and its dependencies into one file for the sandbox.",
  [example],
)
  .argument("<entry>", "the module whose default export is the plugin")
  .requiredOption("--out <file>", "the file to write")
  .action(async (entry: string, { out }: { out: string }) => {
    if (/\.[cm]?[jt]sx?$/.test(out))
      throw new UsageError(`A packed plugin is JSON, not a module. Name it as in: hookspec ${example}`);
    const { pack } = await import("../commands/pack/pack.js");
    const { diagnostics, bytes, manifest } = await pack({ entry, out });
    report(diagnostics);
    if (!bytes || !manifest) {
      process.exitCode = 1;
      return;
    }
    const { id, version, handlers, calls = [], capabilities = [], allowedHosts = [] } = manifest;
    const lists = {
      Handles: [...new Set(handlers.map(({ hook }) => hook))],
      "May call": calls,
      "May reach": allowedHosts,
      "Asks for": capabilities,
    };
    console.log(printable(`Packed ${id} ${version} into ${out} (${Math.ceil(bytes.length / 1024)} KiB).`));
    for (const [label, items] of Object.entries(lists))
      console.log(printable(`${label}: ${items.join(", ") || "nothing"}`));
  });
