import { resolve } from "node:path";
import type { Command } from "commander";
import type { Logger, Observation } from "../../runtime/runtime.js";
import { command } from "./command.js";
import { explainPortInUse, portOption } from "./port.js";
import { printable, problemCount, report } from "./report.js";

/** `hookspec dev`. */
export const devCommand: Command = command(
  "dev",
  "Run one plugin in the sandbox of a local host, and run it anew after each edit.",
  ["dev src/plugin.ts", "dev src/plugin.ts --spec catalog.json --port 4010"],
)
  .argument("<entry>", "the module whose default export is the plugin")
  .addOption(portOption())
  .option("--spec <path>", "the host's catalog, such as its catalog.json (default: the project's)")
  .action(async (entry: string, { port, spec }: { port: number; spec?: string }) => {
    const { hostCatalog } = await import("../commands/pack/host-catalog.js");
    const { config, model, diagnostics } = await hostCatalog({ spec });
    if (!config || !model) {
      process.exitCode = 1;
      report(diagnostics);
      return console.error(`${problemCount(diagnostics)}. Name the host's catalog with --spec.`);
    }
    const stop = new AbortController();
    for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => stop.abort());
    const { dev } = await import("../commands/dev/dev.js");
    await dev(model, {
      entry: resolve(entry),
      spec: config.spec,
      port,
      signal: stop.signal,
      logger,
      observe,
      onListening(addresses) {
        const lines = Object.entries(addresses).map(([name, url]) => `  ${name.padEnd(9)}${url}`);
        print(["Press Ctrl+C to stop.", ...lines].join("\n"));
      },
      onLoaded({ id, version, handlers, requires = {} }) {
        const handled = [...new Set(handlers.map(({ hook }) => hook))].join(", ") || "nothing";
        const absent = Object.keys(requires).join(", ");
        print(
          `Running ${id} ${version}, which handles ${handled}.${absent && ` It runs without ${absent}.`}`,
        );
      },
      onRefused(faults, last) {
        report(faults);
        console.error(last ? "The last good edit is still running." : "Nothing is running yet.");
      },
    }).catch(explainPortInUse(port));
  });

/** Whatever a plugin wrote may hold a terminal's control codes. */
function print(text: string): void {
  console.log(text.split("\n").map(printable).join("\n"));
}

/** The host both logs some failures and reports them to `observe`. */
const shownErrors = new WeakSet<object>();

function observe({ hook, plugin, tenant, duration, outcome, error }: Observation): void {
  const by = plugin === "host" ? ", from the catalog" : "";
  print(
    `${hook}: ${outcome} in ${Math.round(duration)} ms${by}${tenant === "default" ? "" : `, for ${tenant}`}`,
  );
  if (error) printError(error);
}

function printError(error: unknown): void {
  if (typeof error !== "object" || error === null || shownErrors.has(error)) return;
  shownErrors.add(error);
  const { message, cause, stack } = error as Partial<Error>;
  // Only a stack from the sandbox leads to the author's files. It is plain text, and never has the host's frames.
  const own = [(cause as Partial<Error> | undefined)?.stack, stack].find(
    (text) => typeof text === "string" && !/\bfile:|\bnode:/.test(text),
  );
  const frames = own?.split("\n").filter((line) => /^\s+at /.test(line)) ?? [];
  print([`  ${message}`, ...frames].join("\n"));
}

const logAt =
  (level: keyof Logger): Logger["info"] =>
  ({ plugin: _plugin, hook: _hook, tenant: _tenant, err, ...fields }, message) => {
    if (typeof err === "object" && err !== null && shownErrors.has(err)) return;
    print(`  ${level}: ${message}${Object.keys(fields).length > 0 ? ` ${JSON.stringify(fields)}` : ""}`);
    printError(err);
  };

const logger: Logger = {
  debug: logAt("debug"),
  info: logAt("info"),
  warn: logAt("warn"),
  error: logAt("error"),
};
