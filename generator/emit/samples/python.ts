import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import { isObject } from "../../model/json.js";
import type { Example, Hook, Json, Model } from "../../model/model.js";
import { callerResult } from "../../model/results.js";
import { type Layout, layOut, type TypedHook } from "../python/layout.js";
import { packageName } from "../python/names.js";
import { handlerParameters } from "../python/plugin.js";
import { call, type Code, labelled, lines, signature, tab } from "../python/syntax/code.js";
import { Imports } from "../python/syntax/imports.js";
import { stringLiteral } from "../python/syntax/text.js";
import { none, type PythonType } from "../python/types/python-type.js";
import { type Scope, typeCode } from "../python/types/type-code.js";
import { valueCode } from "../python/value-code.js";
import { bodyLines, denial, type Ending, planOf, pluginId, unwritten } from "./plans.js";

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
  const sample = newSample(hook, model);
  const { typed, scope } = sample;
  if (handle === "host" || typed?.handler === undefined) return undefined;
  const own = (name: string): string => scope.imports.from(scope.root, name);
  const capabilities = handle.map(stringLiteral);
  const plan = planOf(hook);
  const indent = tab + tab;
  // A hint's imports are not the module's, or a linter would call them unused.
  const aside = { ...sample, scope: { ...scope, imports: new Imports() } };
  const body = bodyLines(plan, "#", (ending, isHint) => statementOf(ending, isHint ? aside : sample));
  const result: Partial<Record<Ending["form"], PythonType>> = {
    nothing: none,
    allow: { form: "imported", module: "._results", name: "Verdict", of: [] },
  };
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
      typeCode(result[plan.ending.form] ?? typed.handlerResult, scope),
    ),
    ...body.map((line) => indent + line),
  ];
  return [...scope.imports.lines(), "", "", ...plugin].join("\n");
}

function statementOf(ending: Ending, { layout, typed, scope }: Sample): string[] {
  const { hook, handled } = typed;
  const { input, output } = handled;
  const returning = (code: Code): string[] => lines("", "return ", code);
  const verdict = (...keywords: string[]): Code => call(scope.imports.from(scope.root, "Verdict"), keywords);
  switch (ending.form) {
    case "constant": {
      const type: PythonType = callerResult(hook).form === "list" ? { form: "list", of: [output] } : output;
      return returning(valueCode(ending.value, type, layout, scope));
    }
    case "same": {
      if (hook.value === undefined) return returning(input!.name);
      const field = input!.model?.fields.find(({ key }) => key === hook.value);
      if (field && input!.type.form === "declared" && input!.type.name === input!.model?.name)
        return returning(`${input!.name}.${field.name}`);
      if (typed.none === "keep") return returning("None");
      // The input is a union or a map, so the field is read from its JSON, which the host takes as it is.
      const [cast, any] = [scope.imports.from("typing", "cast"), scope.imports.from("typing", "Any")];
      const json = `${cast}(${any}, ${input!.name})`;
      return [
        `data = ${json} if isinstance(${input!.name}, dict) else ${json}.to_dict()`,
        ...returning(call(cast, [typeCode(output, scope), `data[${stringLiteral(hook.value)}]`])),
      ];
    }
    case "cancel":
      return returning("False");
    case "allow":
      return returning(verdict("allow=True"));
    case "deny":
      return returning(verdict("allow=False", `reason=${stringLiteral(denial)}`));
    case "pass":
      return returning("None");
    case "nothing":
      return lines("", "", call("ctx.log.info", [stringLiteral(`Handling ${hook.name}.`)]));
    case "unwritten":
      return [`raise NotImplementedError(${stringLiteral(unwritten)})`];
  }
}
