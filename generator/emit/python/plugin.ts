import { fingerprintsOf } from "../../model/fingerprints.js";
import { hostOf } from "../../model/plugin-models.js";
import { hookDocs } from "./docstrings.js";
import type { Layout, TypedHook } from "./layout.js";
import { call, type Code, collection, labelled, lines, signature, statement, tab } from "./syntax/code.js";
import { Imports } from "./syntax/imports.js";
import { classLines, type Module, moduleText } from "./syntax/module.js";
import { docstring, stringLiteral } from "./syntax/text.js";
import { builtin, imported, type PythonType } from "./types/python-type.js";
import { type Scope, typeCode } from "./types/type-code.js";

const pluginDocs = `The base of a plugin. Override the method of each hook that it handles.

A handler may be a \`def\` or an \`async def\`. Many run at the same time, in different threads.`;

/** The class `Plugin`, and the table of hooks that it is served by. */
export function pluginModules(layout: Layout): Module[] {
  return [
    { path: "_catalog.py", render: () => catalogText(layout) },
    { path: "_plugin.py", render: () => pluginText(layout) },
  ];
}

/** The parameters of a hook's handler. */
export function handlerParameters({ handled: { input } }: TypedHook, context: string, scope: Scope): Code[] {
  return [
    "self",
    `ctx: ${context}`,
    ...(input ? [labelled(`${input.name}: `, typeCode(input.type, scope))] : []),
  ];
}

function pluginText({ hooks }: Layout): string {
  const imports = new Imports();
  imports.from("__future__", "annotations");
  const handled = hooks.filter(({ handler }) => handler !== undefined);
  const scope = { imports, root: ".", hidden: new Set(handled.map(({ handler }) => handler!)) };
  const methods = handled.map((hook) => {
    const parameters = handlerParameters(hook, imports.from("._guest.context", "Context"), scope);
    const result = typeCode(imported("._guest.plugin", "MaybeAwaitable", hook.handlerResult), {
      ...scope,
      isStatic: true,
    });
    return [
      ...signature(tab, `def ${hook.handler}`, [...parameters, "/"], result),
      ...docstring(hookDocs(hook, "handle"), tab + tab),
      `${tab}${tab}raise NotImplementedError`,
    ];
  });
  return moduleText("", imports, [
    classLines("Plugin", imports.from("._guest.plugin", "BasePlugin"), pluginDocs, methods),
  ]);
}

function catalogText({ model, hooks }: Layout): string {
  const imports = new Imports();
  const fingerprints = fingerprintsOf(model);
  const row = imports.from("._guest.hook", "Hook");
  const rows = hooks.map(({ hook, handler, none }) => {
    const texts = {
      method: handler,
      none: handler && none !== "nothing" ? none : undefined,
      value: hook.value,
    };
    const stated = Object.entries(texts).flatMap(([key, text]) =>
      text === undefined ? [] : [`${key}=${stringLiteral(text)}`],
    );
    const values = [
      stringLiteral(fingerprints[hook.name]!),
      ...stated,
      ...(hook.cancellable ? ["cancellable=True"] : []),
    ];
    return labelled(`${stringLiteral(hook.name)}: `, call(row, values));
  });
  const values = model.capabilities.map(({ name }) => name);
  const capability: PythonType = values.length > 0 ? { form: "literal", values } : builtin("str");
  return moduleText("The catalog that this package was generated from.", imports, [
    [
      ...statement("", "NAME = ", stringLiteral(hostOf(model).info.name)),
      ...statement("", "VERSION = ", stringLiteral(hostOf(model).info.version)),
      ...statement(
        "",
        "PROVIDES: str | None = ",
        model.plugin ? stringLiteral(JSON.stringify(model.plugin.provides)) : "None",
      ),
    ],
    statement(
      "",
      `Capability: ${imports.from("typing", "TypeAlias")} = `,
      typeCode(capability, { imports, root: "." }),
    ),
    lines("", `HOOKS: dict[str, ${row}] = `, collection("{", rows, "}")),
  ]);
}
