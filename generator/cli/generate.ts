import { type Command, Option } from "commander";
import type { GenerateResult } from "../commands/generate.js";
import type { Session } from "../output/session.js";
import { command } from "./command.js";
import { terminalProgress } from "./progress.js";
import { count, type Format, formatOption, problemCount, report } from "./report.js";

interface Flags {
  readonly out?: string;
  readonly check?: true;
  readonly watch?: true;
  readonly cache: boolean;
  readonly format: Format;
}

/** `hookspec generate`. */
export const generateCommand: Command = command(
  "generate",
  "Write the code, OpenAPI, MCP manifests and docs of a catalog.",
  [
    "generate",
    "generate hooks.yaml --out src/generated",
    "generate --watch",
    "generate --check --format github",
  ],
)
  .argument("[spec]", "the catalog, a file or a folder (default: spec)")
  .option("--out <dir>", "the output folder (default: generated)")
  .option("--check", "write nothing, and exit 1 if the output is out of date")
  .addOption(new Option("--watch", "generate again whenever the catalog changes").conflicts("check"))
  .option("--no-cache", "make every file anew")
  .addOption(formatOption())
  .action(async (spec: string | undefined, flags: Flags) => {
    const { generateIn } = await import("../commands/generate.js");
    const { inSession } = await import("../output/session.js");
    const progress = terminalProgress();
    const options = {
      spec,
      out: flags.out,
      check: flags.check,
      cache: flags.cache,
      onProgress: progress.show,
    };

    async function run(session: Session, since: number): Promise<boolean> {
      const result = await generateIn(session, options).finally(progress.clear);
      print(result, flags, performance.now() - since);
      return result.ok;
    }

    if (flags.watch) {
      const { watchProject } = await import("../commands/watch.js");
      console.error("Watching for changes. Press Ctrl+C to stop.");
      await inSession((session) => watchProject(options, () => run(session, performance.now())));
    } else if (!(await inSession((session) => run(session, 0)))) {
      process.exitCode = 1;
    }
  });

function print(result: GenerateResult, { format, check }: Flags, ms: number): void {
  const { diagnostics, ...rest } = result;
  if (format === "json") return report(diagnostics, format, rest);
  const drift = diagnostics.filter(({ code }) => code === "output-drift");
  const others = diagnostics.filter(({ code }) => code !== "output-drift");
  report(format === "text" ? others : diagnostics, format);
  // One edit can leave dozens of files stale, so people get a line for each, not a paragraph.
  if (format === "text")
    for (const { file, code, message } of drift) console.error(`${file}: error ${code}: ${message}`);

  const warnings = others.length > 0 ? ` ${problemCount(others)}.` : "";
  const { hooks, created, updated, removed, unchanged } = result;
  if (drift.length > 0) {
    const states = counts({ stale: updated, missing: created, "left over": removed });
    console.error(`The output is out of date${states && ` (${states})`}. Run hookspec generate.${warnings}`);
  } else if (!result.ok) {
    console.error(`${problemCount(others)}. Nothing was written.`);
  } else {
    const changes = counts({ created, updated, removed });
    const files = count(unchanged.length, "file");
    const outcome = changes ? counts({ created, updated, removed, unchanged }) : `no change to ${files}`;
    console.log(
      `${count(hooks, "hook")}: ${check ? `${files} up to date` : outcome} (${duration(ms)}).${warnings}`,
    );
  }
}

function counts(lists: Record<string, readonly string[]>): string {
  return Object.entries(lists)
    .filter(([, paths]) => paths.length > 0)
    .map(([state, paths], index) => `${index === 0 ? count(paths.length, "file") : paths.length} ${state}`)
    .join(", ");
}

function duration(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}
