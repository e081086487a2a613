import { ts } from "ts-morph";
import type { Model } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import { isRuntime, type Program } from "./programs.js";

/** Says what a declaration is to hookspec. Only where it is declared counts, never what it is called at its use. */
export interface Api {
  /** A member of the runtime, as `HooksApi.doAction`, or of the generated `server.ts`, as `server.createHost`. */
  nameOf(declaration: ts.Node | undefined): string | undefined;
  /** The hook of a generated client method's signature. */
  hookOf(declaration: ts.Node): string | undefined;
  /** Whether one of the runtime's functions is bound to another catalog, whose hooks may have the same names. */
  isForeign(callee: ts.Node): boolean;
}

export function apiOf({ checker, generated }: Program, model: Model): Api {
  const byPath = new Map(model.hooks.map(({ name }) => [segmentsOf(name).join("."), name]));
  const methodFiles = new Set(
    [...generated].flatMap(([path, file]) => (path.startsWith("client/") ? [file] : [])),
  );
  const runtimeFiles = new Map<ts.SourceFile, boolean>();

  const nameOf: Api["nameOf"] = (declaration) => {
    if (!declaration) return undefined;
    const file = declaration.getSourceFile();
    if (file === generated.get("server.ts")) return `server.${pathTo(declaration).join(".")}`;
    if (!runtimeFiles.has(file)) runtimeFiles.set(file, isRuntime(file.fileName));
    return runtimeFiles.get(file) ? pathTo(declaration).join(".") : undefined;
  };

  return {
    nameOf,
    hookOf: (declaration) =>
      methodFiles.has(declaration.getSourceFile())
        ? byPath.get(pathTo(declaration).slice(1).join("."))
        : undefined,
    isForeign(callee) {
      const signatures = checker.getTypeAtLocation(callee).getNonNullableType().getCallSignatures();
      const types = new Set(
        signatures.flatMap(({ parameters }) => parameters.map((each) => checker.getTypeOfSymbol(each))),
      );
      // The catalog's `Types` is an argument of the aliases that type the parameters.
      for (const type of types) {
        const methods =
          type.flags & ts.TypeFlags.Object ? type.getProperty("methods")?.declarations?.[0] : undefined;
        if (methods && pathTo(methods).join(".") === "Types.methods")
          return methods.getSourceFile() !== generated.get("client.ts");
        for (const part of type.aliasTypeArguments ?? (type.isUnionOrIntersection() ? type.types : []))
          types.add(part);
      }
      return false;
    },
  };
}

/** The names of a declaration and of those around it, outermost first. */
function pathTo(node: ts.Node): string[] {
  if (ts.isSourceFile(node)) return [];
  const { name } = node as ts.NamedDeclaration;
  return [
    ...pathTo(node.parent),
    ...(name && (ts.isIdentifier(name) || ts.isStringLiteral(name) || ts.isNumericLiteral(name))
      ? [name.text]
      : []),
  ];
}
