import type { Command } from "commander";
import { command, UsageError } from "./command.js";
import { printable, report } from "./report.js";

interface Flags {
  readonly out: string;
  readonly sign?: string;
  readonly spec?: string;
  readonly check: boolean;
}

const example = "pack src/index.ts --out seo.plugin.json";

/** `hookspec pack`. */
export const packCommand: Command = command(
  "pack",
  "Bundle a plugin and its dependencies into one file for the sandbox.",
  [example],
)
  .argument("<entry>", "the module whose default export is the plugin")
  .requiredOption("--out <file>", "the file to write")
  .option("--sign <key.pem>", "sign the file with this Ed25519 private key")
  .option("--spec <path>", "the catalog to check it against, such as the host's catalog.json (default: spec)")
  .option("--no-check", "pack it even if a host would refuse it")
  .action(async (entry: string, { out, sign, spec, check }: Flags) => {
    if (/\.[cm]?[jt]sx?$/.test(out))
      throw new UsageError(`A packed plugin is JSON, not a module. Name it as in: hookspec ${example}`);
    const { pack } = await import("../commands/pack/pack.js");
    const { diagnostics, bytes, manifest, publisher, unchecked } = await pack({
      entry,
      out,
      sign,
      spec,
      check,
    });
    report(diagnostics);
    if (!bytes || !manifest) {
      process.exitCode = 1;
      return;
    }
    const { id, version, handlers } = manifest;
    const { grantsIn, grantTable } = await import("../../runtime/host/api/grants.js");
    const asked = grantsIn(
      manifest,
      handlers.map(({ hook }) => hook),
    );
    console.log(printable(`Packed ${id} ${version} into ${out} (${Math.ceil(bytes.length / 1024)} KiB).`));
    // What it does comes before what that takes.
    const grants = new Map(grantTable);
    for (const key of new Set(["handles", "calls", "allowedHosts", ...grants.keys()] as const))
      if (asked[key])
        console.log(printable(`${grants.get(key)?.label}: ${asked[key].join(", ") || "nothing"}`));
    if (publisher) console.log(`Publisher: ${publisher}`);
    if (unchecked !== undefined)
      console.log(printable(`Could not check it as a host would: ${unchecked}. Name a catalog with --spec.`));
  });
