import { schemaDocs } from "./docstrings.js";
import type { Layout } from "./layout.js";
import { inReadingOrder, modulesOf } from "./model-modules.js";
import { call, type Code, collection, flat, lines, statement, subscript, tab } from "./syntax/code.js";
import { Imports } from "./syntax/imports.js";
import { classLines, type Module, moduleText } from "./syntax/module.js";
import { docstring, stringLiteral } from "./syntax/text.js";
import {
  type Alias,
  type Declaration,
  dependenciesOf,
  type Field,
  imported,
  is,
  membersOf,
  type ModelClass,
  namesIn,
  none,
  type PythonType,
  union,
} from "./types/python-type.js";
import { type Scope, typeCode } from "./types/type-code.js";

const summary = "The catalog's schemas, and its hooks' inputs and outputs.";

/** The package `models`. It imports each model on first use, and has a stub for type checkers. */
export function modelModules({ declarations }: Layout): Module[] {
  const modules = [...modulesOf(declarations)];
  const homes = new Map(
    modules.flatMap(([module, own]) => own.map(({ name }) => [name, `.${module}`] as const)),
  );
  return [
    { path: "models/__init__.py", render: () => indexText(homes) },
    { path: "models/__init__.pyi", render: () => stubText(homes) },
    ...modules.map(([module, own]) => ({
      path: `models/${module}.py`,
      render: () => modelsText(own, homes, declarations),
    })),
  ];
}

function indexText(homes: ReadonlyMap<string, string>): string {
  const imports = new Imports();
  const entries = [...homes].map(([name, module]) => `"${name}": "${module}"`);
  const lazy = call(imports.from(".._lazy", "lazy_attributes"), ["__name__", collection("{", entries, "}")]);
  return moduleText(summary, imports, [lines("", "__getattr__, __dir__ = ", lazy)]);
}

function stubText(homes: ReadonlyMap<string, string>): string {
  const imports = new Imports();
  for (const [name, module] of homes) imports.from(module, name);
  return moduleText(summary, new Imports(), [imports.lines("", true)]);
}

function modelsText(
  own: readonly Declaration[],
  homes: ReadonlyMap<string, string>,
  all: Layout["declarations"],
): string {
  const imports = new Imports();
  imports.from("__future__", "annotations");
  const home = homes.get(own[0]!.name);
  const declared = (name: string): string =>
    homes.get(name) === home ? name : imports.from(homes.get(name)!, name);
  const scope = { imports, root: "..", declared };
  const unwritten = new Set(own.map(({ name }) => name));
  let isCircular = false;
  const blocks = inReadingOrder(own).map((declaration) => {
    isCircular ||= dependenciesOf(declaration).some(
      (name) => name !== declaration.name && unwritten.has(name),
    );
    const block =
      declaration.form === "class"
        ? modelLines(declaration, scope)
        : aliasLines(declaration, scope, unwritten, all);
    unwritten.delete(declaration.name);
    return block;
  });
  // pydantic would finish these classes on first use, which in its older versions is not safe in threads.
  const rebuilds = own.flatMap(({ form, name }) =>
    isCircular && form === "class" ? [`${name}.model_rebuild()`] : [],
  );
  return moduleText("", imports, [...blocks, rebuilds]);
}

function annotated(type: Code, option: string, value: string, { imports }: Scope): Code {
  const field = call(imports.from("pydantic", "Field"), [`${option}=${stringLiteral(value)}`]);
  return subscript(imports.from("typing", "Annotated"), [type, field]);
}

function modelLines({ name, schema, fields }: ModelClass, outer: Scope): string[] {
  const scope = { ...outer, hidden: new Set(fields.map((field) => field.name)) };
  const blocks = fields.map((field) => {
    const type = typeCode(annotationOf(field), scope);
    const code = field.key === field.name ? type : annotated(type, "alias", field.key, scope);
    return [
      ...statement(tab, `${field.name}: `, code, field.required ? "" : " = None"),
      ...docstring(schemaDocs(field.schema), tab),
    ];
  });
  const isPlain = blocks.every((block) => block.length === 1);
  return classLines(
    name,
    scope.imports.from(".._model", "Model"),
    schemaDocs(schema),
    isPlain ? [blocks.flat()] : blocks,
  );
}

function annotationOf({ type, required, nullable }: Field): PythonType {
  if (required) return type;
  if (!nullable) return union([type, none]);
  return imported(
    "._model",
    "Nullable",
    is(type, "None") ? type : union(membersOf(type).filter((member) => !is(member, "None"))),
  );
}

function aliasLines(
  { name, schema, type }: Alias,
  scope: Scope,
  unwritten: ReadonlySet<string>,
  all: Layout["declarations"],
): string[] {
  const tag = discriminatorOf(type, all);
  const members = typeCode(type, scope);
  const code = tag === undefined ? members : annotated(members, "discriminator", tag, scope);
  const looksAhead = namesIn(type).some((other) => unwritten.has(other));
  const definition = looksAhead
    ? statement(
        "",
        `${name} = `,
        call(scope.imports.from("typing_extensions", "TypeAliasType"), [name, flat(code)].map(stringLiteral)),
      )
    : statement("", `${name}: ${scope.imports.from("typing", "TypeAlias")} = `, code);
  return [...definition, ...docstring(schemaDocs(schema), "")];
}

/**
 * The field by which pydantic can choose among a union's classes. It looks under a field's Python name first, where an
 * undeclared field may stand, so a renamed field does not do.
 */
function discriminatorOf(type: PythonType, all: Layout["declarations"]): string | undefined {
  const members = membersOf(type).filter((member) => !is(member, "None"));
  const classes = members
    .map((member) => member.form === "declared" && all.get(member.name))
    .filter((each): each is ModelClass => !!each && each.form === "class");
  if (members.length < 2 || classes.length < members.length) return undefined;
  return classes[0]!.fields
    .map(({ key }) => key)
    .find((key) => {
      const tags = classes.flatMap(({ fields }) => {
        const field = fields.find((each) => each.key === key && each.name === key && each.required);
        return field?.type.form === "literal" ? field.type.values : [null];
      });
      return tags.every((tag) => typeof tag === "string") && new Set(tags).size === tags.length;
    });
}
