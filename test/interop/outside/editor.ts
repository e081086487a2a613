// Asks the YAML language server, which most editors run, what it makes of catalog.schema.json.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";

export function describeEditor(projectOf) {
  const { require } = projectOf({});
  const { TextDocument } = require("vscode-languageserver-textdocument");
  const service = require("yaml-language-server").getLanguageService({
    schemaRequestService: async (uri) => readFileSync(new URL(uri), "utf8"),
    workspaceContext: { resolveRelativePath: (path, base) => new URL(path, base).href },
    clientCapabilities: {},
  });
  const uri = pathToFileURL(require.resolve("hookspec/catalog.schema.json")).href;
  service.configure({ validate: true, completion: true, schemas: [{ uri, fileMatch: ["*"] }] });

  let count = 0;
  const hookOf = (...lines) =>
    TextDocument.create(`file:///${count++}.yaml`, "yaml", 1, ["hooks:\n  a.b:", ...lines].join("\n    "));

  describe("an editor", () => {
    test.each([
      ["kind: gate", "trusted", "cancellable"],
      ["kind: filter", "cancellable", "output"],
      ["kind: action", "durable", "role"],
      ["role: cron", "timeout", "input"],
      ["description: A hook.", "kind", "cancellable"],
    ])("after %j offers %s, but not %s", async (line, offered, other) => {
      const document = hookOf(line, "");
      const { items } = await service.doComplete(document, document.positionAt(Infinity), false);
      const labels = items.map(({ label }) => label);
      expect(labels).toContain(offered);
      expect(labels).not.toContain(other);
    });

    test.each([
      [["kind: gate", "x-owner: me"], []],
      [["kind: gate", "cancellable: true"], ["Property cancellable is not allowed."]],
      [["kind: filter"], ['Missing property "input".']],
    ])("marks %j with %j", async (lines, messages) => {
      const marks = await service.doValidation(hookOf(...lines), false);
      expect(marks.map(({ message }) => message)).toEqual(messages);
    });
  });
}
