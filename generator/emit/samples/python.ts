import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import { isObject } from "../../model/json.js";
import type { Example, Hook, Json, Model } from "../../model/model.js";
import { callerResult } from "../../model/results.js";
import { type Layout, layOut, type TypedHook } from "../python/layout.js";
import { packageName } from "../python/names.js";
import { handlerParameters } from "../python/plugin.js";
import { call, type Code, flat, labelled, lines, signature, tab } from "../python/syntax/code.js";
import { Imports } from "../python/syntax/imports.js";
import { scalarLiteral, stringLiteral } from "../python/syntax/text.js";
import { anything, type ModelClass, none, type PythonType } from "../python/types/python-type.js";
import { type Scope, typeCode } from "../python/types/type-code.js";
import { valueCode } from "../python/value-code.js";
import type { Path } from "./leaves.js";
import {
  denial,
  type Ending,
  firstWritten,
  type Plan,
  plansOf,
  pluginId,
  Unwritable,
  type Value,
} from "./plans.js";

const layouts = new WeakMap<Model, { layout: Layout; byName: ReadonlyMap<string, TypedHook> }>();

/** A sample that is being written, with the imports that it needs so far. */
interface Sample {
  readonly layout: Layout;
  readonly typed: TypedHook;
  readonly scope: Scope;
}

function newSample({ name }: Hook, model: Model): Sample {
  let known = layouts.get(model);
  if (!known) {
    const layout = layOut(model);
    layouts.set(
      model,
      (known = { layout, byName: new Map(layout.hooks.map((each) => [each.hook.name, each])) }),
    );
  }
  const scope = { imports: new Imports(), root: packageName(model), isStatic: true };
  return { layout: known.layout, typed: known.byName.get(name)!, scope };
}

/** What every Python sample that invokes a hook takes for granted. */
export function pythonSetup(model: Model): string {
  return `from ${packageName(model)} import Client\n\nclient = Client("http://localhost:4000", token="…", tenant="acme")`;
}

/** A call of the hook, with an example's input or else with a function's parameter. */
export function pythonInvocation(hook: Hook, example: Example | undefined, model: Model): string {
  const { layout, typed, scope } = newSample(hook, model);
  const { input, path } = typed;
  const value = example?.input;
  const fields = input?.model?.fields ?? [];
  const given = isObject(value) ? fields.filter(({ key }) => Object.hasOwn(value, key)) : [];
  const hasKeywords = isObject(value) && given.length > 0 && given.length === Object.keys(value).length;

  function values(): Code[] {
    if (!input) return [];
    if (value === undefined) {
      const required = fields.filter((field) => field.required);
      return input.isPassedWhole ? [input.name] : required.map(({ name }) => `${name}=${input.name}.${name}`);
    }
    if (input.isPassedWhole && !hasKeywords) return [valueCode(value, input.type, layout, scope)];
    const written = value as Readonly<Record<string, Json>>;
    return given.map(({ name, key, type }) =>
      labelled(`${name}=`, valueCode(written[key]!, type, layout, scope)),
    );
  }

  const client = isAddressed({ kind: hook.kind }) ? `client.with_options(plugin="${pluginId}")` : "client";
  const invocation = call([client, ...path].join("."), values());
  const hasResult = callerResult(hook).form !== "none";
  const statements = (indent: string): string[] => [
    ...lines(indent, hasResult ? "result = " : "", invocation),
    ...(hasResult ? [`${indent}print(result)`] : []),
  ];
  const body =
    input && value === undefined
      ? [
          ...signature("", "def run", [labelled(`${input.name}: `, typeCode(input.type, scope))], "None"),
          ...statements(tab),
        ]
      : statements("");
  return [scope.imports.lines().join("\n"), body.join("\n")].join("\n\n").trim();
}

/** A plugin that handles the hook. Nothing if a plugin in Python may not. */
export function pythonHandler(hook: Hook, model: Model): string | undefined {
  const { handle } = hook.permissions;
  if (handle === "host" || newSample(hook, model).typed.handler === undefined) return undefined;
  return firstWritten(plansOf(hook, model), (plan) => {
    const sample = newSample(hook, model);
    const { typed, scope } = sample;
    const own = (name: string): string => scope.imports.from(scope.root, name);
    const capabilities = handle.map(stringLiteral);
    const { type, statements } = bodyOf(plan, sample);
    const plugin = [
      `class MyPlugin(${own("Plugin")}):`,
      `${tab}id = "${pluginId}"`,
      `${tab}version = "1.0.0"`,
      ...(capabilities.length > 0
        ? [`${tab}capabilities = (${capabilities.join(", ")}${capabilities.length > 1 ? "" : ","})`]
        : []),
      "",
      ...signature(
        tab,
        `def ${typed.handler}`,
        handlerParameters(typed, own("Context"), scope),
        typeCode(type, scope),
      ),
      ...statements,
    ];
    return [...scope.imports.lines(), "", "", ...plugin].join("\n");
  });
}

/** A handler's statements, and the type that it returns. */
function bodyOf(
  { logged, when, ending }: Plan,
  { layout, typed, scope }: Sample,
): { type: PythonType; statements: string[] } {
  const { hook, input, output, handlerResult } = typed;
  const result: PythonType = callerResult(hook).form === "list" ? { form: "list", of: [output] } : output;
  const verdict = (...keywords: string[]): Code => call(scope.imports.from(scope.root, "Verdict"), keywords);

  function resolved(type: PythonType): PythonType | ModelClass {
    if (type.form !== "declared") return type;
    const declaration = layout.declarations.get(type.name)!;
    return declaration.form === "class" ? declaration : resolved(declaration.type);
  }

  function fieldOf(type: PythonType, key: string): ModelClass["fields"][number] {
    const owner = resolved(type);
    const field = owner.form === "class" && owner.fields.find((each) => each.key === key);
    if (!field) throw new Unwritable();
    return field;
  }

  function read(path: Path): { code: string; type: PythonType } {
    let found = { code: input!.name, type: input!.type };
    for (const key of path) {
      const { name, type } = fieldOf(found.type, key);
      found = { code: `${found.code}.${name}`, type };
    }
    return found;
  }

  function expression(value: Value, type: PythonType): Code {
    if (value.form === "constant") return valueCode(value.value, type, layout, scope);
    const { code } = read(value.path);
    if (value.form === "scaled") return `${code} * ${value.factor}`;
    if (value.form === "suffixed") return `${code} + ${stringLiteral(value.suffix)}`;
    return code + { input: "", slug: '.lower().replace(" ", "-")', upper: ".upper()" }[value.form];
  }

  function finish(end: Ending, indent: string): string[] {
    const returning = (code: Code): string[] => lines(indent, "return ", code);
    switch (end.form) {
      case "nothing":
        return [];
      case "unwritten":
        return [`${indent}raise NotImplementedError`];
      case "pass":
        return returning("None");
      case "allow":
        return returning(verdict("allow=True"));
      case "deny":
        return returning(verdict("allow=False", `reason=${stringLiteral(denial)}`));
      case "fields": {
        if (!end.path) {
          const keywords = end.fields.map(([key, value]) => {
            const { name, type } = fieldOf(output, key);
            return labelled(`${name}=`, expression(value, type));
          });
          const { name } = resolved(output) as ModelClass;
          return returning(call(flat(typeCode({ form: "declared", name }, scope)), keywords));
        }
        const target = read(end.path);
        const owner = resolved(target.type);
        const assignments = end.fields.flatMap(([key, value]) => {
          if (owner.form === "dict")
            return lines(
              indent,
              `${target.code}[${stringLiteral(key)}] = `,
              expression(value, owner.of[0] ?? anything),
            );
          const { name, type } = fieldOf(target.type, key);
          return lines(indent, `${target.code}.${name} = `, expression(value, type));
        });
        return [...assignments, ...returning(target.code)];
      }
      default:
        return returning(expression(end, result));
    }
  }

  const indent = tab + tab;
  const fields = new Map(logged?.map(read).map(({ code }) => [code.split(".").at(-1), code]));
  const keywords = [...fields].map(([name, code]) => `${name}=${code}`);
  const comparison = when?.path.length === 0 && typeof when.value === "number" ? "<=" : "==";
  const statements = [
    ...(logged
      ? lines(indent, "", call("ctx.log.info", [stringLiteral(`Handling ${hook.name}.`), ...keywords]))
      : []),
    ...(when
      ? [
          `${indent}if ${read(when.path).code} ${comparison} ${scalarLiteral(when.value)}:`,
          ...finish(when.ending, indent + tab),
        ]
      : []),
    ...finish(ending, indent),
  ];
  const types: Partial<Record<Ending["form"], PythonType>> = {
    nothing: none,
    pass: handlerResult,
    allow: { form: "imported", module: "._results", name: "Verdict", of: [] },
  };
  return { type: types[ending.form] ?? result, statements };
}
