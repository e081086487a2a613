import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { ts } from "ts-morph";
import { namesInTsType, tsTypeProblem } from "../../../catalog/check/ts-type-syntax.js";
import { pathFrom } from "../../../paths.js";
import type { Origin } from "../draft.js";
import { isUnresolved } from "./liveness.js";
import type { TypeProgram } from "./program.js";

/** A schema whose `tsType` is not settled yet. */
interface Pending {
  readonly schema: { tsType: string };
  /** The type as a person would write it. It may use a name that cannot be reached from outside. */
  readonly written: string;
  /** The same as a part of the imported type, as in `Parameters<Hooks["ready"]>[0]`. */
  readonly path: string;
  readonly at: Origin;
}

const { NoTruncation, UseFullyQualifiedType } = ts.TypeFormatFlags;
const longestWritten = 300;
/** How the compiler names what a file exports. */
const exportOfFile = /import\("((?:\/|[A-Za-z]:\/)[^"]*)"(?:, \{[^()]*\})?\)\.([\w$]+)/g;
const inPackage = /^(.*\/node_modules\/((?:@[^/]+\/)?[^/]+))\//;

/** Writes types so that they can be used in the new catalog's folder. */
export class TypeText {
  readonly #program: TypeProgram;
  readonly #pending: Pending[] = [];
  /** The best way to import each exported symbol. */
  #imports: Map<ts.Symbol, string> | undefined;

  constructor(program: TypeProgram) {
    this.#program = program;
  }

  /** A type in words that are likely to work. */
  of(type: ts.Type): string {
    const { checker, compiled } = this.#program;
    const text = checker.typeToString(type, undefined, NoTruncation | UseFullyQualifiedType);
    return text.replace(exportOfFile, (whole, stem: string, name: string) => {
      const file = compiled.getSourceFiles().find(({ fileName }) => fileName.replace(extension, "") === stem);
      const symbol = file && this.#program.exportsOf(checker.getSymbolAtLocation(file)).get(name);
      return (symbol && (this.#imports ??= this.#findImports()).get(symbol)) ?? whole;
    });
  }

  /** A schema for a type that is not JSON. `settle` gives it its final text. */
  schemaOf(type: ts.Type, path: string, at: Origin, more: object): { tsType: string } {
    const schema = { tsType: "unknown", ...more };
    this.#pending.push({ schema, written: isUnresolved(type) ? "" : this.of(type), path, at });
    return schema;
  }

  /** Has the compiler try each text, and keeps the plainest that names the right type. */
  settle(schemaNames: ReadonlySet<string>): void {
    if (this.#pending.length === 0) return;
    const isUsable = (text: string): boolean =>
      text.search(exportOfFile) < 0 &&
      !/\n/.test(text) &&
      !namesInTsType(text).some((name) => schemaNames.has(name)) &&
      tsTypeProblem(text) === undefined;
    const lines = this.#pending.flatMap(({ written, path }, index) => {
      const [plain, part] = [written, path].map((text) => (isUsable(text) ? text : "Unusable"));
      return [
        `type Plain${index} = ${plain};`,
        `type Part${index} = ${part};`,
        `const same${index} = (a: Plain${index}, b: Part${index}): [typeof a, typeof b] => [b, a];`,
      ];
    });
    const compiles = this.#program.compiling(lines);
    for (const [index, { schema, written, path, at }] of this.#pending.entries()) {
      const [hasPlain, hasPart, areSame] = compiles.slice(index * 3, index * 3 + 3);
      if (hasPlain && (!hasPart || (areSame && written.length <= longestWritten))) schema.tsType = written;
      else if (hasPart) {
        schema.tsType = path;
        const help = "Keep the imported type, or export this one and write its name under `tsType`.";
        at.findings.note(
          "A type that has no name to import is written as a part of the imported type",
          help,
          at,
        );
      } else {
        const help = "It is `tsType: unknown`. Export the type, and import again.";
        at.findings.lose("a type that is not JSON and cannot be named from outside its file", help, at);
      }
    }
  }

  /** A package is imported by a name that some file uses for it, and the project's own files by their paths. */
  #findImports(): Map<ts.Symbol, string> {
    const { checker, compiled, source } = this.#program;
    const modules = new Map<string, ts.Symbol | undefined>();
    const isOwn = (file: ts.SourceFile): boolean => !inPackage.test(file.fileName);
    const own = compiled.getSourceFiles().filter(isOwn);
    if (!isOwn(source)) modules.set(this.#specifierOf(source), checker.getSymbolAtLocation(source));
    for (const file of [source, ...compiled.getSourceFiles()]) {
      for (const statement of file.statements) {
        const from = (statement as Partial<ts.ImportDeclaration>).moduleSpecifier;
        if (!from || !ts.isStringLiteral(from) || /^[.#]/.test(from.text)) continue;
        const module = checker.getSymbolAtLocation(from);
        if (!modules.has(from.text) && !own.includes(module?.valueDeclaration as ts.SourceFile))
          modules.set(from.text, module);
      }
    }
    for (const file of isOwn(source) ? [source, ...own] : own)
      modules.set(this.#specifierOf(file), checker.getSymbolAtLocation(file));
    const imports = new Map<ts.Symbol, string>();
    for (const [specifier, module] of modules) {
      for (const [name, symbol] of this.#program.exportsOf(module))
        if (!imports.has(symbol)) imports.set(symbol, `import(${JSON.stringify(specifier)}).${name}`);
    }
    return imports;
  }

  #specifierOf({ fileName }: ts.SourceFile): string {
    const { compiled, probePath } = this.#program;
    const [, root, name] = inPackage.exec(fileName) ?? [];
    const leadsHere = (specifier: string): boolean =>
      ts.resolveModuleName(
        specifier,
        probePath,
        compiled.getCompilerOptions(),
        ts.sys,
        undefined,
        undefined,
        ts.ModuleKind.ESNext,
      ).resolvedModule?.resolvedFileName === fileName;
    const entry =
      root &&
      subpathsOf(root)
        .map((path) => name + path.slice(1))
        .find(leadsHere);
    if (entry) return entry;
    const path = pathFrom(dirname(probePath), fileName).replace(extension, ".$1js");
    return path.startsWith("../") ? path : `./${path}`;
  }
}

const extension = /(?:\.d)?\.([cm]?)[jt]sx?$/;

function subpathsOf(root: string): string[] {
  try {
    const { exports = {} } = JSON.parse(readFileSync(`${root}/package.json`, "utf8")) as { exports?: object };
    return [".", ...Object.keys(exports).filter((key) => key.startsWith("./"))];
  } catch {
    return [];
  }
}
