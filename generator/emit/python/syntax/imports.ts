import { compareText, groupBy } from "../../../model/json.js";
import { collection, lines, spaced } from "./code.js";
import { fits } from "./text.js";

const standard = new Set(["builtins", "collections.abc", "functools", "typing"]);

/** The order of ruff's import sorter: case is ignored, and digits count as a number, or after a 0 as a fraction. */
function naturally(a: string, b: string): number {
  const padded = (text: string): string =>
    text.replace(/[1-9]\d*|0\d*/g, (digits) =>
      digits[0] === "0" ? `${digits}!` : `1${digits.padStart(20, "0")}`,
    );
  return compareText(padded(a.toLowerCase()), padded(b.toLowerCase())) || compareText(padded(a), padded(b));
}

function sectionOf(module: string): number {
  return module === "__future__" ? 0 : standard.has(module) ? 1 : module.startsWith(".") ? 3 : 2;
}

const depthOf = (module: string): number => /^\.*/.exec(module)![0].length;

/** Constants come first, and then classes. */
function rankOf(name: string): number {
  return /^[A-Z][A-Z\d_]+$/.test(name) ? 0 : /^[A-Z]/.test(name) ? 1 : 2;
}

/** One `from … import …`. */
export function importLines(module: string, names: readonly string[], indent = ""): string[] {
  const line = `${indent}from ${module} import ${names.join(", ")}`;
  return fits(line) ? [line] : lines(indent, `from ${module} import `, collection("(", names, ")"));
}

/** The imports of one module. They are noted as its code is written. */
export class Imports {
  readonly #names = new Map<string, Set<string>>();
  #needsBuiltins = false;

  /** Notes a name as imported, and gives it. */
  from(module: string, name: string): string {
    this.#names.set(module, (this.#names.get(module) ?? new Set<string>()).add(name));
    return name;
  }

  /** A built-in, where something else has its name. */
  builtin(name: string): string {
    this.#needsBuiltins = true;
    return `builtins.${name}`;
  }

  /** The statements, in ruff's order. With `areExported`, each name is marked as one that the module offers. */
  lines(indent = "", areExported = false): string[] {
    const modules = [...this.#names.keys(), ...(this.#needsBuiltins ? ["builtins"] : [])].sort(
      (a, b) => sectionOf(a) - sectionOf(b) || depthOf(b) - depthOf(a) || naturally(a, b),
    );
    const statements = (module: string): string[] => {
      if (module === "builtins") return [`${indent}import builtins`];
      const names = [...this.#names.get(module)!].sort((a, b) => rankOf(a) - rankOf(b) || naturally(a, b));
      if (!areExported) return importLines(module, names, indent);
      return names.flatMap((name) => importLines(module, [`${name} as ${name}`], indent));
    };
    return spaced([...groupBy(modules, sectionOf).values()].map((section) => section.flatMap(statements)));
  }
}
