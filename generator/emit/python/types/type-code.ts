import { alternatives, type Code, flat, subscript } from "../syntax/code.js";
import { Imports } from "../syntax/imports.js";
import { scalarLiteral } from "../syntax/text.js";
import type { PythonType } from "./python-type.js";

/** Where a type is being written. */
export interface Scope {
  readonly imports: Imports;
  /** How the module names its package, as `.` or `..`. A module outside it gives the name, and imports only public names. */
  readonly root: string;
  /** How it names a declaration. Absent: through `models`. */
  readonly declared?: (name: string) => string;
  /** The names that hide a built-in here, such as a method called `list`. */
  readonly hidden?: ReadonlySet<string>;
  /** It is only read by type checkers, so it needs no marks for pydantic. */
  readonly isStatic?: boolean;
}

/** A type as code. Its imports are noted in the scope. */
export function typeCode(type: PythonType, scope: Scope): Code {
  const { imports, root } = scope;
  const own = (module: string): string => (root.endsWith(".") ? root + module.slice(1) : root);
  const builtin = (name: string): string => (scope.hidden?.has(name) ? imports.builtin(name) : name);
  const items = "of" in type ? type.of.map((each) => typeCode(each, scope)) : [];
  const marked = (mark: string, code: Code): Code =>
    scope.isStatic ? code : subscript(imports.from(own("._model"), mark), [code]);

  switch (type.form) {
    case "builtin":
      return builtin(type.name);
    case "literal": {
      const code = subscript(imports.from("typing", "Literal"), type.values.map(scalarLiteral));
      const isConfusable = type.values.some(
        (value) => typeof value === "boolean" || value === 0 || value === 1,
      );
      return isConfusable ? marked("Exact", code) : code;
    }
    case "list":
      return subscript(builtin("list"), items);
    case "dict":
      return subscript(builtin("dict"), [builtin("str"), ...items]);
    case "tuple":
      return marked("FromList", subscript(builtin("tuple"), items));
    case "union":
      return alternatives(items);
    case "declared":
      return scope.declared?.(type.name) ?? `${imports.from(root, "models")}.${type.name}`;
    case "imported": {
      const name = imports.from(type.module.startsWith(".") ? own(type.module) : type.module, type.name);
      return items.length > 0 ? subscript(name, items) : name;
    }
  }
}

/** A type on one line, as it would stand among the models. */
export function typeText(type: PythonType): string {
  return flat(typeCode(type, { imports: new Imports(), root: ".", declared: (name) => name }));
}
