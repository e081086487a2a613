import { type Command, InvalidArgumentError, Option } from "commander";
import type { MockHost } from "../commands/mock/mock-host.js";
import type { Diagnostic } from "../diagnostics/diagnostics.js";
import { command } from "./command.js";
import { explainPortInUse, portOption } from "./port.js";
import { count, type Format, formatOption, problemCount, report } from "./report.js";

interface Flags {
  readonly port: number;
  readonly stdio?: true;
  readonly allowOrigin?: readonly string[];
  readonly names: "canonical" | "portable";
  readonly format: Format;
}

/** `hookspec mock`. */
export const mockCommand: Command = command(
  "mock",
  "Serve a catalog over HTTP and MCP on loopback, answering from its examples and schemas.",
  ["mock", "mock hooks.yaml --port 4010", "mock --stdio --names portable"],
)
  .argument("[spec]", "the catalog, a file or a folder (default: spec)")
  .addOption(portOption())
  .addOption(new Option("--stdio", "serve MCP on standard input and output instead").conflicts("port"))
  .addOption(
    new Option("--names <names>", "the names of the MCP tools")
      .choices(["canonical", "portable"])
      .default("canonical"),
  )
  .addOption(
    new Option("--allow-origin <origin>", "let the pages of this origin call it too; may be repeated")
      .argParser(withOrigin)
      .conflicts("stdio"),
  )
  .addOption(formatOption())
  .action(async (spec: string | undefined, flags: Flags) => {
    const { lint } = await import("../commands/lint.js");
    const { model, diagnostics } = await lint({ spec });
    if (!model) {
      process.exitCode = 1;
      report(diagnostics, flags.format);
      return console.error(`${problemCount(diagnostics)}. Nothing is served.`);
    }
    const { mockHost } = await import("../commands/mock/mock-host.js");
    const mock = await mockHost(model, (hook, origin) => console.error(`${hook}: ${origin}`));
    try {
      const warnings = [...diagnostics, ...(await missingAnswers(mock, spec))];
      await (flags.stdio ? overStdio(mock, warnings, flags) : overHttp(mock, warnings, flags));
    } finally {
      await mock.host.close();
    }
  });

async function overStdio(
  { host, caller }: MockHost,
  warnings: readonly Diagnostic[],
  { names }: Flags,
): Promise<void> {
  const { serveMcpStdio } = await import("../../runtime/mcp.js");
  // Whatever the format, stdout now belongs to the protocol.
  report(warnings, "text");
  await serveMcpStdio(host, { caller, names }).closed;
}

async function overHttp(
  mock: MockHost,
  warnings: readonly Diagnostic[],
  { port, names, allowOrigin, format }: Flags,
): Promise<void> {
  const { listen } = await import("../commands/mock/mock-server.js");
  const server = await listen(async () => ({ ...mock, names }), port, allowOrigin).catch(
    explainPortInUse(port),
  );
  const stopped = new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
  const { url, mcpUrl } = server;
  report(warnings, format, { url, mcpUrl, hooks: mock.served });
  if (format !== "json") {
    const { hooks } = mock.host.catalog;
    const reserved = hooks.length - mock.served.length;
    const who = hooks.some(({ service }) => service) ? "the host or its plugins" : "the host";
    const rest = reserved > 0 ? ` (${reserved} more only ${who} may fire)` : "";
    console.log(
      `Serving ${count(mock.served.length, "hook")}${rest}. Press Ctrl+C to stop.\n  HTTP  ${url}/hooks\n  MCP   ${mcpUrl}`,
    );
  }
  await stopped;
  await server.close();
}

async function missingAnswers({ unanswered }: MockHost, spec: string | undefined): Promise<Diagnostic[]> {
  if (unanswered.length === 0) return [];
  const [{ diagnose }, { declaredPlaces }] = await Promise.all([
    import("../diagnostics/diagnostics.js"),
    import("../commands/declared-places.js"),
  ]);
  const places = await declaredPlaces({ spec });
  return unanswered.map((name) => diagnose("no-mock-value", { name }, places.hooks.get(name)));
}

function withOrigin(text: string, earlier: readonly string[] = []): string[] {
  const origin = /^https?:\/\/[^*]+$/i.test(text) && URL.canParse(text) ? new URL(text).origin : undefined;
  if (origin === undefined && text !== "null")
    throw new InvalidArgumentError(
      "It must be an origin such as https://docs.example.com, or null for a page on disk.",
    );
  return [...earlier, origin ?? text];
}
