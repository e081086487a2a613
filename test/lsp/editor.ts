import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createProtocolConnection, type Diagnostic } from "vscode-languageserver-protocol/node";
import { TextDocument } from "vscode-languageserver-textdocument";

const cli = fileURLToPath(new URL("../../dist/generator/cli/main.js", import.meta.url));

/** Starts `hookspec lsp --stdio`, and talks to it through the protocol's own client library. */
export async function startEditor(root: string) {
  const child = spawn(process.execPath, [cli, "lsp", "--stdio"], {
    cwd: root,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const connection = createProtocolConnection(child.stdout, child.stdin);
  const uriOf = (name) => pathToFileURL(join(root, name)).href;
  const nameOf = (uri) => relative(root, fileURLToPath(uri));
  const buffers = new Map<string, TextDocument>();
  const diagnostics = new Map<string, Diagnostic[]>();
  const waiting = new Map<string, () => void>();
  let version = 0;
  connection.onNotification("textDocument/publishDiagnostics", (params) => {
    diagnostics.set(nameOf(params.uri), params.diagnostics);
    waiting.get(`${params.uri} ${params.version}`)?.();
  });
  connection.listen();
  await connection.sendRequest("initialize", {
    processId: process.pid,
    rootUri: uriOf("."),
    capabilities: {},
  });
  await connection.sendNotification("initialized", {});

  const textOf = (name) => buffers.get(name)?.getText() ?? readFileSync(join(root, name), "utf8");
  const editor = {
    nameOf,
    textOf,
    /** Gives a file some unsaved text, and waits for its diagnostics. */
    async type(name: string, text: string) {
      const textDocument = { uri: uriOf(name), version: ++version };
      const published = new Promise<void>((resolve) =>
        waiting.set(`${textDocument.uri} ${version}`, resolve),
      );
      const isOpen = buffers.has(name);
      buffers.set(name, TextDocument.create(textDocument.uri, "yaml", version, text));
      await (isOpen
        ? connection.sendNotification("textDocument/didChange", { textDocument, contentChanges: [{ text }] })
        : connection.sendNotification("textDocument/didOpen", {
            textDocument: { ...textDocument, languageId: "yaml", text },
          }));
      await published;
      return diagnostics.get(name)!;
    },
    /** Types some text, and asks about the place of the ‸ in it. */
    async ask(method: string, name: string, marked: string, more = {}) {
      await editor.type(name, marked.replace("‸", ""));
      const position = buffers.get(name)!.positionAt(marked.indexOf("‸"));
      const params = {
        textDocument: { uri: uriOf(name) },
        position,
        range: { start: position, end: position },
      };
      return connection.sendRequest(`textDocument/${method}`, { ...params, ...more });
    },
    /** The codes that the editor shows, by file. A request for actions waits for the check that is under way. */
    async codes() {
      const start = { line: 0, character: 0 };
      const params = {
        textDocument: { uri: uriOf("none") },
        range: { start, end: start },
        context: { diagnostics: [] },
      };
      await connection.sendRequest("textDocument/codeAction", params);
      const shown = [...diagnostics].filter(([, list]) => list.length > 0);
      return Object.fromEntries(shown.map(([name, list]) => [name, list.map(({ code }) => code)]));
    },
    /** The text of a file after some edits. */
    edited: (name, edits) => TextDocument.applyEdits(TextDocument.create("", "yaml", 0, textOf(name)), edits),
    async close(name: string) {
      buffers.delete(name);
      await connection.sendNotification("textDocument/didClose", { textDocument: { uri: uriOf(name) } });
    },
    /** Ends the session, and gives the exit code. */
    async stop() {
      const exited = once(child, "exit");
      await connection.sendRequest("shutdown");
      await connection.sendNotification("exit");
      const [code] = await exited;
      connection.dispose();
      return code;
    },
  };
  return editor;
}
