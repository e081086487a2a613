import { format } from "prettier";
import { expect, test } from "vitest";
import { diagnosticTable } from "../../generator/diagnostics/diagnostic-table.js";

const introduction = `<!-- Made from generator/diagnostics/diagnostic-table.ts by \`npx vitest run test/catalog/diagnostics -u\`. -->

# Diagnostics

One run reports every mistake, each with its place, a stable code and a way to mend it:

\`\`\`text
spec/posts.yaml:7:5: error unknown-key: Unknown key "tiemout" in a hook.
  7 |     tiemout: 500
    |     ^^^^^^^
  help: Did you mean "timeout"?
\`\`\`

The exit code is 0 with at most warnings, 1 with errors, and 2 for a wrong command line. Text goes to stderr. Two formats for tools go to stdout:

- \`--format json\` prints an object whose \`diagnostics\` each have \`code\`, \`severity\`, \`message\` and \`help\` and, where known, \`file\`, \`line\`, \`column\`, \`length\`, \`source\` (the line's text) and \`related\` (other places). Lines and columns count from 1.
- \`--format github\` prints annotations for GitHub Actions.

## Codes

| Code | Severity | Given when |
| --- | --- | --- |
`;

test("docs/diagnostics.md lists every code of the table", async () => {
  const rows = Object.entries(diagnosticTable)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([code, { severity, about }]) => `| \`${code}\` | ${severity} | ${about.replaceAll("|", "\\|")} |`);
  const page = await format(introduction + rows.join("\n"), { parser: "markdown" });
  await expect(page).toMatchFileSnapshot("../../docs/diagnostics.md");
});
