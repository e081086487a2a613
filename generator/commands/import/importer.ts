import { join, relative, resolve, sep } from "node:path";
import { parseCatalog } from "../../catalog/load.js";
import { readDocuments } from "../../catalog/parse/document.js";
import { byPlace, diagnose, type Diagnostic, hasErrors } from "../../diagnostics/diagnostics.js";
import { isWithin, shown } from "../../paths.js";
import { type CatalogFile, obstacleIn, writeNew } from "./destination.js";
import type { Drafter } from "./draft.js";
import { Findings } from "./findings.js";
import { layOut } from "./layout.js";
import type { ImportOptions, ImportResult } from "./options.js";
import { References } from "./references.js";
import { SourceNode } from "./source-node.js";
import { yamlText } from "./yaml-text.js";

/** Reads a file with one format's drafter, and writes the catalog if the reader accepts it. */
export async function runImport(
  drafter: Drafter,
  { file, out, cwd = "." }: ImportOptions,
): Promise<ImportResult> {
  const [source, folder] = [shown(resolve(cwd, file)), shown(resolve(cwd, out))];
  const obstacle = await obstacleIn(folder);
  if (obstacle) return failed([obstacle]);

  const { contents, diagnostics } = await convert(source, drafter);
  if (!contents) return failed(diagnostics);
  const header = `# yaml-language-server: $schema=${schemaPath(resolve(cwd), resolve(folder))}\n\n`;
  const files: CatalogFile[] = [...contents].map(([name, content]) => ({
    file: join(folder, name),
    content: header + yamlText(content),
  }));

  const { model, diagnostics: verdict } = await parseCatalog(files);
  if (!model) return failed([diagnose("import-unusable", {}, { file: source }), ...verdict]);
  const failure = await writeNew(folder, files);
  if (failure) return failed([failure]);
  return {
    ok: true,
    diagnostics: [...diagnostics, ...verdict],
    files: files.map((each) => each.file),
    model,
  };
}

/** The source, with all its positions, is garbage once this returns, which matters for a large one. */
async function convert(
  file: string,
  drafter: Drafter,
): Promise<{ contents: Map<string, object> | undefined; diagnostics: Diagnostic[] }> {
  const findings = new Findings();
  const parsed = await readDocuments(file);
  findings.add(...parsed.diagnostics);
  const [root, ...others] = parsed.documents.map((document) => new SourceNode(document, findings));
  if (hasErrors(parsed.diagnostics)) return { contents: undefined, diagnostics: parsed.diagnostics };
  if (!root)
    findings.refuse("The file is empty.", "Check that it was saved in full.", { file, line: 1, column: 1 });

  const draft = root && drafter([root, ...others], new References(root));
  const contents = draft && (await layOut(draft));
  if (contents?.size === 1) {
    findings.refuse(
      "There is nothing to import: no operation, webhook, tool or schema.",
      "Check that this is the whole file.",
      { file, line: 1, column: 1 },
    );
  }
  const diagnostics = findings.diagnostics().sort(byPlace);
  return { contents: hasErrors(diagnostics) ? undefined : contents, diagnostics };
}

/** The way from the catalog to the format's schema in the project's `node_modules`. */
function schemaPath(project: string, folder: string): string {
  const up = isWithin(project, folder) ? relative(folder, project) || "." : "..";
  return `${up.split(sep).join("/")}/node_modules/hookspec/catalog.schema.json`;
}

/** What would have been dropped is beside the point when nothing was imported. */
function failed(diagnostics: readonly Diagnostic[]): ImportResult {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  return { ok: false, diagnostics: errors, files: [], model: undefined };
}
