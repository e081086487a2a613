import { groupBy } from "../../model/json.js";
import { pascalCase } from "../../model/names.js";
import { hookDocs } from "./docstrings.js";
import type { Input, Layout, TypedHook } from "./layout.js";
import { classNamer, moduleNamer } from "./names.js";
import { call, type Code, collection, labelled, lines, signature, subscript, tab } from "./syntax/code.js";
import { importLines, Imports } from "./syntax/imports.js";
import { classLines, type Module, moduleText } from "./syntax/module.js";
import { docstring, stringLiteral } from "./syntax/text.js";
import { anything, type Field, imported, none, type PythonType, union } from "./types/python-type.js";
import { type Scope, typeCode } from "./types/type-code.js";

/** The hooks whose paths begin alike. It becomes two classes: one that blocks, and one for asyncio. */
export interface Namespace {
  readonly attribute: string;
  readonly className: string;
  readonly hooks: readonly TypedHook[];
  readonly children: readonly Namespace[];
}

/** What goes before a class's name. */
type Flavour = "" | "Async";

export const flavours: readonly Flavour[] = ["", "Async"];
const body = tab + tab;
const omit = imported("._model", "Omit");

/** Sorts hooks into namespaces by their paths, and gives the root. */
export function treeOf(hooks: readonly TypedHook[]): Namespace {
  const claim = classNamer([]);
  const namespaceOf = (members: readonly TypedHook[], depth: number): Namespace => {
    const path = members[0]?.path.slice(0, depth) ?? [];
    const deeper = groupBy(
      members.filter((each) => each.path.length > depth + 1),
      (each) => each.path[depth],
    );
    // Without a prefix of its own, a namespace `async.x` would be taken for the async side of `x`.
    const stem = pascalCase(path.join(" ")).replace(/^Async/, "OfAsync");
    return {
      attribute: path.at(-1) ?? "",
      className: claim(`${stem}Api`),
      hooks: members.filter((each) => each.path.length === depth + 1),
      children: [...deeper.values()].map((group) => namespaceOf(group, depth + 1)),
    };
  };
  return namespaceOf(hooks, 0);
}

/** The package `_api`: the root of both clients, and a module for each namespace, which is imported on first use. */
export function clientModules({ hooks }: Layout): Module[] {
  const root = treeOf(hooks);
  const moduleName = moduleNamer();
  const homes = new Map(root.children.map((child) => [child, moduleName(child.attribute)]));
  return [
    { path: "_api/__init__.py", render: () => rootText(root, homes) },
    ...[...homes].map(([namespace, name]) => ({
      path: `_api/${name}.py`,
      render: () => namespaceText(namespace),
    })),
  ];
}

function rootText(root: Namespace, homes: ReadonlyMap<Namespace, string>): string {
  const [imports, forCheckers] = [new Imports(), new Imports()];
  imports.from("__future__", "annotations");
  for (const [{ className }, name] of homes)
    for (const flavour of flavours) forCheckers.from(`.${name}`, flavour + className);
  const guarded =
    homes.size > 0 ? [`if ${imports.from("typing", "TYPE_CHECKING")}:`, ...forCheckers.lines(tab)] : [];
  const classes = flavours.map((flavour) => namespaceLines(root, flavour, imports, homes));
  return moduleText("A method for each hook.", imports, [guarded, ...classes]);
}

/** The module of a namespace and of all below it. */
export function namespaceText(top: Namespace): string {
  const imports = new Imports();
  imports.from("__future__", "annotations");
  const all = (namespace: Namespace): Namespace[] => [namespace, ...namespace.children.flatMap(all)];
  return moduleText(
    "",
    imports,
    flavours.flatMap((flavour) => all(top).map((each) => namespaceLines(each, flavour, imports))),
  );
}

/** Only the root has `homes`, the modules of its namespaces. */
function namespaceLines(
  { className, hooks, children }: Namespace,
  flavour: Flavour,
  imports: Imports,
  homes?: ReadonlyMap<Namespace, string>,
): string[] {
  const members = [...children.map(({ attribute }) => attribute), ...hooks.map(({ path }) => path.at(-1)!)];
  const properties = children.map((child) => {
    const name = flavour + child.className;
    return [
      `${tab}@${imports.from("functools", "cached_property")}`,
      ...signature(tab, `def ${child.attribute}`, ["self"], name),
      ...(homes ? [...importLines(`.${homes.get(child)}`, [name], body), ""] : []),
      ...lines(body, "return ", call(name, ["self._channel", "self._options"])),
    ];
  });
  const methods = hooks.map((hook) => {
    const parameters = [hook.input?.name ?? "", ...(hook.input?.model?.fields.map(({ name }) => name) ?? [])];
    return methodLines(hook, flavour, { imports, root: "..", hidden: new Set([...members, ...parameters]) });
  });
  const base = imports.from(".._calls", flavour + (homes ? "Root" : "Namespace"));
  return classLines(flavour + className, base, homes ? "The catalog's hooks." : "", [
    ...properties,
    ...methods,
  ]);
}

/** A method takes its input's fields as keyword arguments, or the input as one value, or either. */
function methodLines(typed: TypedHook, flavour: Flavour, scope: Scope): string[] {
  const { hook, path, input, callerResult } = typed;
  const { imports } = scope;
  const annotation = (type: PythonType): Code => typeCode(type, { ...scope, isStatic: true });
  const omitted = (): string => imports.from(".._model", "OMIT");
  const head = (parameters: readonly Code[], after?: string): string[] =>
    signature(
      tab,
      `${flavour && "async "}def ${path.at(-1)}`,
      ["self", ...parameters],
      annotation(callerResult),
      after,
    );

  const keyword = ({ name, type, required, nullable }: Field): Code => {
    if (required) return labelled(`${name}: `, annotation(type));
    return labelled(
      `${name}: `,
      annotation(union([type, nullable ? omit : none])),
      ` = ${nullable ? omitted() : "None"}`,
    );
  };
  const whole = ({ name, type }: Input, isOptional: boolean): Code[] => [
    isOptional
      ? labelled(`${name}: `, annotation(union([type, omit])), ` = ${omitted()}`)
      : labelled(`${name}: `, annotation(type)),
    "/",
  ];
  const definition = (parameters: readonly Code[], value: Code): string[] => {
    const returns = subscript(imports.from(".._calls", "Returns"), [typeCode(callerResult, scope)]);
    return [
      ...head(parameters),
      ...docstring(hookDocs(typed, "invoke", input?.model?.fields), body),
      ...lines(
        body,
        `return ${flavour && "await "}`,
        call("self._invoke", [stringLiteral(hook.name), value, returns]),
      ),
    ];
  };

  if (!input) return definition([], omitted());
  if (!input.model) return definition(whole(input, input.isOptional), input.name);
  const { name, fields } = input.model;
  const keywords = ["*", ...fields.map(keyword)];
  if (!input.isPassedWhole) return definition(keywords, fieldsCode(fields, imports));

  const overload = `${tab}@${imports.from("typing", "overload")}`;
  const either = ["*values: ", "**fields: "].map((label) => labelled(label, annotation(anything)));
  const value = call(imports.from(".._calls", "fields_of"), [
    typeCode({ form: "declared", name }, scope),
    "values",
    "fields",
  ]);
  return [
    ...[whole(input, false), keywords].flatMap((parameters) => [overload, ...head(parameters, " ...")]),
    ...definition(either, value),
  ];
}

/** The JSON object that a method's keyword arguments stand for. */
function fieldsCode(fields: readonly Field[], imports: Imports): Code {
  const entries = fields.map(({ key, name, required, nullable }) =>
    labelled(
      `${stringLiteral(key)}: `,
      required || nullable ? name : call(imports.from(".._json", "omit_none"), [name]),
    ),
  );
  return collection("{", entries, "}");
}
