import { existsSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type Node, type ObjectLiteralExpression, Project, type SourceFile, ts } from "ts-morph";
import type { Config } from "../../config/config.js";
import { diagnose, type Diagnostic, type Place } from "../../diagnostics/diagnostics.js";
import { SourceText } from "../../diagnostics/source-text.js";
import { closest } from "../../diagnostics/suggestion.js";
import type { Hook, Model } from "../../model/model.js";
import { shown } from "../../paths.js";
import { placeInFile } from "../usage/places.js";
import { findHandlers, membersOf, needsEveryCall } from "./handler-object.js";
import { type Dialect, dialectOf, fill, specifier, styled } from "./templates.js";

/** What `scaffold handlers` did. After an error it has done nothing. */
export interface ScaffoldedHandlers {
  readonly diagnostics: readonly Diagnostic[];
  readonly created: boolean;
  /** The calls that got a stub. */
  readonly added: readonly string[];
}

interface Insertion {
  readonly at: number;
  readonly text: string;
}

/** Gives a file a stub for each call that it does not handle. It only inserts, so all else stays byte for byte. */
export async function scaffoldHandlers(
  path: string,
  model: Model,
  config: Config,
): Promise<ScaffoldedHandlers> {
  const refusal = (diagnostic: Diagnostic): ScaffoldedHandlers => ({
    diagnostics: [diagnostic],
    created: false,
    added: [],
  });
  const created = !existsSync(path);
  const bytes = created ? Buffer.alloc(0) : await readFile(path);
  const original = bytes.toString();
  if (!bytes.equals(Buffer.from(original)))
    return refusal(diagnose("bad-encoding", { encoding: "UTF-8" }, { file: shown(path) }));
  const mark = original.startsWith("\ufeff") ? "\ufeff" : "";
  const server = specifier(path, join(config.out, "server"), config.importExtension);
  const dialect = dialectOf(path, config);
  const type = model.hooks.some(isLeftToPlugins) ? "Handlers" : "CallHandlers";
  const text =
    original.trim() === ""
      ? await styled(fill("handlers", { server, type, ...dialect }), path)
      : original.slice(mark.length);

  const project = new Project({
    compilerOptions: {
      module: ts.ModuleKind.Preserve,
      allowImportingTsExtensions: true,
      allowJs: true,
      noLib: true,
      types: [],
    },
  });
  const file = project.createSourceFile(path, text, { overwrite: true });
  const [mistake] = project.getProgram().getSyntacticDiagnostics(file);
  if (mistake) {
    const reason = ts.flattenDiagnosticMessageText(mistake.compilerObject.messageText, " ");
    return refusal(
      diagnose("unparsable-code", { reason }, placeIn(file, mistake.getStart(), mistake.getStart() + 1)),
    );
  }
  const object = findHandlers(file);
  if (!object) return refusal(diagnose("no-handlers-object", {}, { file: shown(path) }));

  const { keys, opaque } = membersOf(object);
  const calls = model.hooks.filter(
    (hook) => hook.kind === "call" && (needsEveryCall(object) || !isLeftToPlugins(hook)),
  );
  const missing = calls.filter(({ name }) => !keys.has(name));
  const declared = new Set(model.hooks.map(({ name }) => name));
  const added = missing.map(({ name }) => name);
  const diagnostics = [...keys]
    .filter(([name]) => !declared.has(name))
    .map(([name, key]) =>
      diagnose(
        "orphan-handler",
        { name, suggestion: closest(name, added) },
        placeIn(key.getSourceFile(), key.getStart(), key.getEnd()),
      ),
    );

  let result = text;
  if (missing.length > 0) {
    const { name, insertions } = await errorClassIn(file, dialect, config.runtime);
    insertions.push(...stubInsertions(object, await stubsFor(missing, name, path), opaque));
    const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
    for (const { at, text: more } of insertions.reverse()) {
      result = result.slice(0, at) + more.replace(/\r?\n/g, lineEnd) + result.slice(at);
    }
  }
  if (mark + result !== original) {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, mark + result);
  }
  return { diagnostics, created, added };
}

/** A call takes one handler, so a stub would shut out the plugin that is meant to serve it. */
function isLeftToPlugins({ kind, permissions, target }: Hook): boolean {
  return kind === "call" && permissions.handle !== "host" && !target;
}

/** The stubs as lines of an object that starts at the left margin. */
async function stubsFor(calls: readonly Hook[], errorClass: string, path: string): Promise<string> {
  const stubs = calls.map(({ name, description, target }) =>
    target
      ? {
          name,
          description: `${description}\n\nRuns only when no claim matches the target.`,
          code: "TargetNotAvailable",
          message: `Nothing serves this target of ${name}.`,
        }
      : { name, description, code: "NotImplemented", message: `${name} is not implemented.` },
  );
  const lines = (await styled(fill("stubs", { stubs, errorClass }), path)).trim().split(/\r?\n/);
  return lines.slice(1, -1).join("\n");
}

/** Stubs go last, or before a spread that may hold handlers, so that a stub never hides one. */
function stubInsertions(
  object: ObjectLiteralExpression,
  stubs: string,
  opaque: Node | undefined,
): Insertion[] {
  const text = object.getSourceFile().getFullText();
  const margin = /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", object.getStart()) + 1))![0];
  const block = stubs.replace(/^(?=.)/gm, margin);
  const withComma = block.replace(/,?$/, ",");
  if (opaque) {
    const at = opaque.getFullStart();
    const restOfLine = /^[ \t]*(\/\/.*)?(?=\r?\n)/.exec(text.slice(at))?.[0] ?? "";
    return [{ at: at + restOfLine.length, text: `\n${withComma}` }];
  }
  const last = object.getProperties().at(-1);
  const at = text.slice(0, object.getEnd() - 1).trimEnd().length;
  const closing = text.slice(at, object.getEnd()).includes("\n") ? "" : `\n${margin}`;
  return [
    ...(last && !object.compilerNode.properties.hasTrailingComma ? [{ at: last.getEnd(), text: "," }] : []),
    { at, text: `${last ? "\n" : ""}\n${block}${closing}` },
  ];
}

/** The name under which a file has `HookError`, and the import that it needs if it has none. */
async function errorClassIn(
  file: SourceFile,
  { isCommonJs }: Dialect,
  runtime: string,
): Promise<{ name: string; insertions: Insertion[] }> {
  const imports = file.getImportDeclarations();
  const imported = imports
    .filter((each) => !each.isTypeOnly() && each.getModuleSpecifierValue().startsWith(`${runtime}/`))
    .flatMap((each) => each.getNamedImports())
    .find((each) => each.getName() === "HookError" && !each.isTypeOnly());
  if (imported) return { name: imported.getAliasNode()?.getText() ?? "HookError", insertions: [] };
  const required = file
    .getVariableStatements()
    .find((each) => /\{[^}]*\bHookError\s*[,}].*\brequire\(/s.test(each.getText()));
  if (required) return { name: "HookError", insertions: [] };
  const name = file.getLocal("HookError") ? "HookspecError" : "HookError";
  const binding = (renaming: string): string =>
    name === "HookError" ? name : `HookError${renaming} ${name}`;
  const line = await styled(
    isCommonJs
      ? `const { ${binding(":")} } = require("${runtime}/runtime");`
      : `import { ${binding(" as")} } from "${runtime}/runtime";`,
    file.getFilePath(),
  );
  const at =
    imports[0]?.getStart() ??
    /^(?:#!.*\r?\n)?(?:["']use strict["'];?\r?\n)?/.exec(file.getFullText())?.[0].length ??
    0;
  return { name, insertions: [{ at, text: line }] };
}

function placeIn(file: SourceFile, start: number, end: number): Place {
  const text = file.getFullText();
  return placeInFile(new SourceText(shown(file.getFilePath()), text), text, start, end);
}
