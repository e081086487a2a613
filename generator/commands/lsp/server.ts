import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Diagnostic } from "../../diagnostics/diagnostics.js";
import { groupBy } from "../../model/json.js";
import { completionsAt } from "./completion.js";
import { type Occurrence, rangeOf } from "./file-index.js";
import { hoverAt } from "./hover.js";
import { type Indexes, nameAt, outlineOf, renameRefusal } from "./names.js";
import type { OpenCatalog } from "./open-catalog.js";
import { fixOf } from "./quick-fixes.js";
import { Workspace } from "./workspace.js";

const capabilities: lsp.ServerCapabilities = {
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: [" ", "[", "|", "("] },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  codeActionProvider: { codeActionKinds: [lsp.CodeActionKind.QuickFix] },
};

/** A document that has never been saved has no path, and so no catalog. */
function fileOf(uri: string): string | undefined {
  return uri.startsWith("file:") ? fileURLToPath(uri) : undefined;
}

/** Speaks the Language Server Protocol until the editor says `exit`. `spec` is a catalog that no configuration names. */
export function serve(input: NodeJS.ReadableStream, output: NodeJS.WritableStream, spec?: string): void {
  const connection = lsp.createConnection(input, output);
  const buffers = new Map<string, TextDocument>();
  const workspace = new Workspace(buffers, spec);
  // Editors spell one path in several ways, so theirs is used where it is known.
  const uriOf = (file: string): string => buffers.get(file)?.uri ?? pathToFileURL(file).href;
  const locationOf = ({ file, range }: Occurrence): lsp.Location => ({ uri: uriOf(file), range });

  function converted(diagnostic: Diagnostic): lsp.Diagnostic {
    const { code, severity, message, help, related } = diagnostic;
    return {
      range: rangeOf(diagnostic),
      severity: severity === "error" ? lsp.DiagnosticSeverity.Error : lsp.DiagnosticSeverity.Warning,
      code,
      source: "hookspec",
      message: `${message}\n${help}`,
      ...(related && {
        relatedInformation: related.map((place) => ({
          location: { uri: uriOf(resolve(place.file)), range: rangeOf(place) },
          message: "See also here.",
        })),
      }),
    };
  }

  let shown = new Map<string, Diagnostic[]>();
  let checking = Promise.resolve();
  let waiting: { readonly edited: Set<string>; isThorough: boolean } | undefined;

  /** Checks again. All that happens while a check is under way leads to one more. */
  function check(file: string | undefined, isThorough: boolean): void {
    if (!waiting) checking = checking.then(publish).catch((error) => connection.console.error(String(error)));
    waiting ??= { edited: new Set(), isThorough };
    waiting.isThorough ||= isThorough;
    if (file !== undefined) waiting.edited.add(file);
  }

  async function publish(): Promise<void> {
    const { edited, isThorough } = waiting!;
    waiting = undefined;
    const versions = new Map([...buffers].map(([file, { version }]) => [file, version]));
    const before = shown;
    shown = groupBy(await workspace.diagnostics(isThorough), ({ file = "" }) => resolve(file));
    for (const file of new Set([...edited, ...shown.keys(), ...before.keys()])) {
      const [found = [], version] = [shown.get(file), versions.get(file)];
      if (!edited.has(file) && JSON.stringify(found) === JSON.stringify(before.get(file))) continue;
      const diagnostics = found.map(converted);
      await connection.sendDiagnostics({
        uri: uriOf(file),
        diagnostics,
        ...(version !== undefined && { version }),
      });
    }
  }

  function checkAll(): void {
    workspace.forgetConfigs();
    check(undefined, true);
  }

  /** A handler of requests about one file, which gets the names in the file's catalog. */
  function about<Params extends { textDocument: { uri: string } }, Result>(
    answer: (indexes: Indexes, file: string, params: Params, catalog: OpenCatalog) => Result | undefined,
  ): (params: Params) => Promise<Result | null> {
    return async (params) => {
      const file = fileOf(params.textDocument.uri);
      const catalog = file === undefined ? undefined : await workspace.catalogOf(file);
      return (catalog && answer(await catalog.indexes(), file!, params, catalog)) ?? null;
    };
  }

  function renamable(indexes: Indexes, file: string, position: lsp.Position): ReturnType<typeof nameAt> {
    const found = nameAt(indexes, file, position);
    // A hook's name is in code too, which this server does not see.
    return found && found.all.length > 0 && found.here.section !== "hooks" ? found : undefined;
  }

  let canWatch = false;
  connection.onInitialize((params) => {
    canWatch = params.capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration === true;
    return { capabilities, serverInfo: { name: "hookspec" } };
  });
  connection.onInitialized(() => {
    const watchers = [{ globPattern: "**/*.{yaml,yml,json}" }];
    if (canWatch)
      connection.client.register(lsp.DidChangeWatchedFilesNotification.type, { watchers }).catch(() => {});
  });
  connection.onDidChangeWatchedFiles(checkAll);

  const documents = new lsp.TextDocuments(TextDocument);
  documents.onDidChangeContent(({ document }) => {
    const file = fileOf(document.uri);
    if (file === undefined) return;
    const isFirst = buffers.size === 0;
    buffers.set(file, document);
    check(file, isFirst);
  });
  documents.onDidSave(checkAll);
  documents.onDidClose(({ document }) => {
    if (buffers.delete(fileOf(document.uri) ?? "")) check(undefined, false);
  });
  documents.listen(connection);

  connection.onCompletion(
    about((indexes, file, { position }, { extended }) => completionsAt(indexes, file, position, extended)),
  );
  connection.onHover(about((indexes, file, { position }) => hoverAt(indexes, file, position)));
  connection.onDocumentSymbol(
    about((indexes, file) => (indexes.has(file) ? outlineOf(indexes.get(file)!) : [])),
  );
  connection.onDefinition(
    about((indexes, file, { position }) => nameAt(indexes, file, position)?.definitions.map(locationOf)),
  );
  connection.onReferences(
    about((indexes, file, { position, context }) =>
      nameAt(indexes, file, position)
        ?.all.filter(({ definition }) => context.includeDeclaration || definition === undefined)
        .map(locationOf),
    ),
  );
  connection.onPrepareRename(
    about((indexes, file, { position }) => renamable(indexes, file, position)?.here.range),
  );
  connection.onRenameRequest(
    about((indexes, file, { position, newName }) => {
      const { all } = renamable(indexes, file, position) ?? {};
      if (!all) return undefined;
      const refusal = renameRefusal(indexes, all, newName);
      if (refusal) throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, refusal);
      const edits = [...groupBy(all, (each) => uriOf(each.file))].map(
        ([uri, uses]) => [uri, uses.map(({ range }) => ({ range, newText: newName }))] as const,
      );
      return { changes: Object.fromEntries(edits) };
    }),
  );
  connection.onCodeAction(async ({ textDocument: { uri }, range: { start, end } }) => {
    await checking;
    return (shown.get(fileOf(uri) ?? "") ?? []).flatMap((diagnostic): lsp.CodeAction[] => {
      const edit = fixOf(diagnostic);
      if (!edit || edit.range.start.line < start.line || edit.range.start.line > end.line) return [];
      const action = {
        title: `Change to ${edit.newText}`,
        kind: lsp.CodeActionKind.QuickFix,
        isPreferred: true,
      };
      return [{ ...action, diagnostics: [converted(diagnostic)], edit: { changes: { [uri]: [edit] } } }];
    });
  });
  connection.listen();
}
