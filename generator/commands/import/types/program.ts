import { dirname, join } from "node:path";
import { Project, ts } from "ts-morph";
import type { Place } from "../../../diagnostics/diagnostics.js";
import { SourceText } from "../../../diagnostics/source-text.js";
import { shown } from "../../../paths.js";
import type { Origin } from "../draft.js";
import type { Findings } from "../source/findings.js";

const withoutConfig: ts.CompilerOptions = {
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  target: ts.ScriptTarget.ESNext,
};

/** One TypeScript file and what it imports, as the compiler reads them. Nothing is run. */
export class TypeProgram {
  readonly compiled: ts.Program;
  readonly checker: ts.TypeChecker;
  readonly source: ts.SourceFile;
  readonly findings: Findings;
  /** A file that would lie in the new catalog's folder, from where its types are named. */
  readonly probePath: string;
  readonly #project: Project;
  readonly #origins = new Map<ts.Node, Origin>();

  constructor(file: string, text: string, folder: string, findings: Findings) {
    const own = optionsFor(file);
    // Without strictNullChecks, the compiler forgets which types take null.
    const compilerOptions = {
      types: ["*"],
      ...own,
      strictNullChecks: true,
      noUnusedLocals: false,
      allowJs: true,
    };
    this.#project = new Project({ compilerOptions });
    this.source = this.#project.createSourceFile(file, text, { overwrite: true }).compilerNode;
    this.compiled = this.#project.getProgram().compilerObject;
    this.checker = this.compiled.getTypeChecker();
    this.findings = findings;
    this.probePath = join(folder, "hookspec-probe.ts");
  }

  /** Where a node is, for the report. */
  at(node: ts.Node): Origin {
    const place = (): Place => {
      const named = ts.getNameOfDeclaration(node as ts.Declaration) ?? node;
      return placeIn(node.getSourceFile(), named.getStart(), named.getEnd());
    };
    if (!this.#origins.has(node)) this.#origins.set(node, { findings: this.findings, place });
    return this.#origins.get(node)!;
  }

  /** What a module exports, by name, with aliases followed. */
  exportsOf(module: ts.Symbol | undefined): Map<string, ts.Symbol> {
    const { checker } = this;
    return new Map(
      (module ? checker.getExportsOfModule(module) : []).map((each) => [
        each.name,
        each.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(each) : each,
      ]),
    );
  }

  /** Whether a symbol is one of the language's or the browser's own. */
  isBuiltIn(symbol: ts.Symbol | undefined): boolean {
    const isLibrary = (file: ts.SourceFile): boolean => /\/lib(?:\.[\w.]+)?\.d\.ts$/.test(file.fileName);
    return symbol?.declarations?.some((each) => isLibrary(each.getSourceFile())) ?? false;
  }

  /** Which of some lines have no error, if they are compiled in the catalog's folder. This ends the use of `checker`. */
  compiling(lines: readonly string[]): boolean[] {
    const probe = this.#project.createSourceFile(
      this.probePath,
      `${lines.join("\n")}\nexport {};`,
    ).compilerNode;
    const program = this.#project.getProgram().compilerObject;
    const errors = [...program.getSyntacticDiagnostics(probe), ...program.getSemanticDiagnostics(probe)];
    const failing = new Set(errors.map(({ start = 0 }) => probe.getLineAndCharacterOfPosition(start).line));
    return lines.map((_, line) => !failing.has(line));
  }
}

/** The place of a stretch of a file. */
export function placeIn(file: ts.SourceFile, start: number, end: number): Place {
  const { line, character } = file.getLineAndCharacterOfPosition(start);
  const from = start - character;
  const text = file.text.slice(from, file.getLineEndOfPosition(start));
  return { ...new SourceText(shown(file.fileName), text).place(character, end - from), line: line + 1 };
}

/** Those of the nearest tsconfig.json, which say how imports are found. */
function optionsFor(file: string): ts.CompilerOptions {
  const path = ts.findConfigFile(dirname(file), (name) => ts.sys.fileExists(name));
  if (path === undefined) return withoutConfig;
  const { config } = ts.readConfigFile(path, (name) => ts.sys.readFile(name)) as { config: unknown };
  const host = { ...ts.sys, readDirectory: () => [] };
  return ts.parseJsonConfigFileContent(config, host, dirname(path), undefined, path).options;
}
