import { join, relative, resolve, sep } from "node:path";
import { parseCatalog } from "../../catalog/load.js";
import { type Parsed, readDocuments } from "../../catalog/parse/document.js";
import { diagnose, type Diagnostic, hasErrors } from "../../diagnostics/diagnostics.js";
import { isWithin, shown } from "../../paths.js";
import { draftAsyncapi } from "./asyncapi/document.js";
import { type CatalogFile, obstacleIn, writeNew } from "./catalog/destination.js";
import { layOut } from "./catalog/layout.js";
import { yamlText } from "./catalog/yaml-text.js";
import type { Draft, Drafter } from "./draft.js";
import { draftSchemas } from "./json-schema/document.js";
import { isModule, readModule } from "./json-schema/module.js";
import { draftMcp } from "./mcp/tools.js";
import { draftOpenapi } from "./openapi/document.js";
import type { ImportResult, ImportTypesOptions } from "./options.js";
import { Selection } from "./selection.js";
import { Findings, type Report } from "./source/findings.js";
import { References } from "./source/references.js";

const drafters = {
  openapi: draftOpenapi,
  asyncapi: draftAsyncapi,
  mcp: draftMcp,
  schemas: draftSchemas,
} satisfies Record<string, Drafter>;

/** What can be imported. */
export type SourceFormat = keyof typeof drafters | "types";

/** What an import did, with its diagnostics in two parts. */
export type Outcome = Omit<ImportResult, "diagnostics"> & Report;

/** `lint` lists the new catalog's own warnings at any time, so the report leads with just a few. */
const lintWarningsShown = 5;

/** Reads a file in one format, and writes the catalog if the reader accepts it. */
export async function runImport(format: SourceFormat, options: ImportTypesOptions): Promise<Outcome> {
  const { file, out, cwd = "." } = options;
  const [source, folder] = [shown(resolve(cwd, file)), shown(resolve(cwd, out))];
  const obstacle = await obstacleIn(folder);
  if (obstacle) return failed([obstacle]);

  const selection = new Selection(options.include, options.exclude);
  const read: Reader = async (findings) => {
    if (format !== "types") return draftDocuments(source, format, findings, selection);
    // The compiler takes long to load, and no other format needs it.
    const { draftTypes } = await import("./types/document.js");
    return draftTypes(
      { file: resolve(source), folder: resolve(folder), type: options.type },
      findings,
      selection,
    );
  };
  const { contents, important, minor } = await convert(source, read, selection);
  if (!contents) return failed(important);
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
    important: [...important, ...verdict.slice(0, lintWarningsShown)],
    minor: [...minor, ...verdict.slice(lintWarningsShown)],
    files: files.map((each) => each.file),
    model,
  };
}

type Reader = (findings: Findings) => Promise<Draft | undefined>;

async function draftDocuments(
  file: string,
  format: keyof typeof drafters,
  findings: Findings,
  selection: Selection,
): Promise<Draft | undefined> {
  const isRun = format === "schemas" && isModule(file);
  const parsed: Parsed = await (isRun ? readModule(file, selection) : readDocuments(file));
  findings.add(...parsed.diagnostics);
  if (hasErrors(parsed.diagnostics)) return undefined;
  const references = new References(findings);
  const [root, ...others] = parsed.documents.map((document) => references.rootOf(document));
  if (!root)
    findings.refuse("The file is empty.", "Check that it was saved in full.", { file, line: 1, column: 1 });
  return root && drafters[format]([root, ...others], references, selection);
}

/** The source, with all its positions, is garbage once this returns, which matters for a large one. */
async function convert(
  file: string,
  read: Reader,
  selection: Selection,
): Promise<Report & { contents: Map<string, object> | undefined }> {
  const findings = new Findings();
  const draft = await read(findings);
  const start = { file, line: 1, column: 1 };
  const contents = draft && (await layOut(draft));
  if (draft) findings.add(...selection.mistakes(file));
  if (contents?.size === 1 && !hasErrors(findings.report().important)) {
    const help = selection.isPartial
      ? "--include and --exclude have left out everything."
      : "Check that this is the whole file.";
    findings.refuse("There is nothing to import: no operation, message, tool, type or schema.", help, start);
  }
  const report = findings.report();
  return { contents: hasErrors(report.important) ? undefined : contents, ...report };
}

/** The way from the catalog to the format's schema in the project's `node_modules`. */
function schemaPath(project: string, folder: string): string {
  const up = isWithin(project, folder) ? relative(folder, project) || "." : "..";
  return `${up.split(sep).join("/")}/node_modules/hookspec/catalog.schema.json`;
}

/** What would have been dropped is beside the point when nothing was imported. */
function failed(diagnostics: readonly Diagnostic[]): Outcome {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  return { ok: false, important: errors, minor: [], files: [], model: undefined };
}
