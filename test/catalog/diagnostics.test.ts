import { format } from "prettier";
import { expect, test } from "vitest";
import { diagnosticTable } from "../../generator/diagnostics/diagnostic-table.js";

const introduction = `<!-- Made from generator/diagnostics/diagnostic-table.ts by \`npx vitest run test/catalog/diagnostics -u\`. -->

# Diagnostics

hookspec reports all mistakes in one run. Each report has a location, a stable code and a suggested fix:

\`\`\`text
spec/posts.yaml:7:5: error unknown-key: Unknown key "tiemout" in a hook.
  7 |     tiemout: 500
    |     ^^^^^^^
  help: Did you mean "timeout"?
\`\`\`

The exit code is 0 if there are no errors (warnings are allowed), 1 if there are errors, and 2 if the command line is wrong.

This text goes to stderr. For tools, use one of these formats, which go to stdout:

- \`--format json\` prints an object with a list of \`diagnostics\`. Each has \`code\`, \`severity\`, \`message\` and \`help\`. Where they are known, it also has \`file\`, \`line\`, \`column\`, \`length\`, \`source\` (the line's text) and \`related\` (other locations). Lines and columns start at 1.
- \`--format github\` prints annotations for GitHub Actions.

## Codes

| Code | Severity | Cause |
| --- | --- | --- |
`;

test("docs/diagnostics.md lists every code of the table", async () => {
  const rows = Object.entries(diagnosticTable)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([code, { severity, about }]) => `| \`${code}\` | ${severity} | ${about.replaceAll("|", "\\|")} |`);
  const page = await format(introduction + rows.join("\n"), { parser: "markdown" });
  await expect(page).toMatchFileSnapshot("../../docs/diagnostics.md");
});
