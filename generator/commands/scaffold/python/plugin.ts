import { join } from "node:path";
import type { Config } from "../../../config/config.js";
import { layOut } from "../../../emit/python/layout.js";
import {
  classNamer,
  distributionName,
  guestMayHandle,
  packageName,
  snakeCase,
} from "../../../emit/python/names.js";
import { collection, spaced, statement, tab } from "../../../emit/python/syntax/code.js";
import { Imports } from "../../../emit/python/syntax/imports.js";
import { classLines } from "../../../emit/python/syntax/module.js";
import { stringLiteral } from "../../../emit/python/syntax/text.js";
import type { Scope } from "../../../emit/python/types/type-code.js";
import type { Model } from "../../../model/model.js";
import { pathFrom } from "../../../paths.js";
import { generate } from "../../generate.js";
import { createFile } from "../new-files.js";
import { type Choice, chooseHooks } from "../plugin-hooks.js";
import { pluginIdOf, refusalsOf, type ScaffoldedPlugin } from "../plugin.js";
import { fill } from "../templates.js";
import { type HandlerCode, handlerWriter } from "./handler.js";

/** What a new plugin is called. */
interface Names {
  readonly id: string;
  readonly module: string;
  readonly className: string;
  /** The generated package. */
  readonly package: string;
}

/** Makes a Python project for a plugin in a new or empty folder, with its own copy of the generated package. */
export async function scaffoldPythonPlugin(
  folder: string,
  model: Model,
  config: Config,
  hooks: readonly string[],
): Promise<ScaffoldedPlugin> {
  const forGuests = model.hooks.map((hook) =>
    guestMayHandle(hook) ? hook : { ...hook, permissions: { ...hook.permissions, handle: "host" as const } },
  );
  const choice = chooseHooks({ ...model, hooks: forGuests }, hooks);
  const refusals = refusalsOf(folder, choice);
  if (refusals.length > 0) return { ...choice, diagnostics: refusals, files: [], next: [] };

  const id = pluginIdOf(folder);
  const stem = snakeCase(id, "n").replace(/_plugin$/, "");
  // The suffix keeps a plugin such as `email` from being hidden by the standard library.
  const names = {
    id,
    module: `${stem}_plugin`,
    className: classNamer([])(`${stem} plugin`),
    package: packageName(model),
  };
  const layout = layOut(model);
  const write = handlerWriter(layout);
  const handlers = choice.handled.map(({ name }) =>
    write(layout.hooks.find(({ hook }) => hook.name === name)!),
  );
  const contents = {
    "pyproject.toml": fill("python-project", {
      ...names,
      name: names.module.replaceAll("_", "-"),
      dependency: distributionName(model),
    }),
    "hookspec.config.yaml": `spec: ${JSON.stringify(pathFrom(folder, config.spec))}\noutputs: [python]\n`,
    [`src/${names.module}.py`]: pluginText(names, choice, handlers),
    "tests/test_plugin.py": testText(names, handlers),
  };
  for (const [name, content] of Object.entries(contents)) await createFile(join(folder, name), content);
  const { diagnostics } = await generate({ cwd: folder });

  const [python, scripts] =
    process.platform === "win32" ? ["py", ".venv\\Scripts\\"] : ["python3", ".venv/bin/"];
  return {
    ...choice,
    diagnostics: diagnostics.filter(({ severity }) => severity === "error"),
    files: [...Object.keys(contents), "generated"].map((name) => join(folder, name)),
    next: [
      `${python} -m venv .venv`,
      `${scripts}pip install ./generated/python -e ".[test]"`,
      `${scripts}pytest`,
    ],
  };
}

const scopeOf = (names: Names): Scope => ({ imports: new Imports(), root: names.package, isStatic: true });

function pluginText(names: Names, { capabilities, calls }: Choice, handlers: readonly HandlerCode[]): string {
  const scope = scopeOf(names);
  const tuple = (name: string, items: readonly string[]): string[] =>
    items.length === 1
      ? [`${tab}${name} = (${stringLiteral(items[0]!)},)`]
      : statement(tab, `${name} = `, collection("(", items.map(stringLiteral), ")"));
  const declarations = [
    `${tab}id = ${stringLiteral(names.id)}`,
    `${tab}version = "0.1.0"`,
    ...tuple("capabilities", capabilities),
    ...(calls.length > 0 ? [`${tab}# Make them through ctx.client.`, ...tuple("calls", calls)] : []),
  ];
  const members = [declarations, ...handlers.map((handler) => handler.method(scope))];
  const definition = classLines(names.className, scope.imports.from(names.package, "Plugin"), "", members);
  const main = ['if __name__ == "__main__":', `${tab}${names.className}().serve_stdio()`];
  return `${spaced([scope.imports.lines(), definition, main], 2).join("\n")}\n`;
}

function testText(names: Names, handlers: readonly HandlerCode[]): string {
  const scope = scopeOf(names);
  const tests = handlers.map((handler) => handler.test(scope, names.className));
  const manifest = [
    "def test_manifest() -> None:",
    `${tab}manifest = ${names.className}().manifest()`,
    "",
    `${tab}assert manifest["id"] == ${stringLiteral(names.id)}`,
  ];
  const imports = spaced([scope.imports.lines(), [`from ${names.module} import ${names.className}`]]);
  return `${spaced([imports, manifest, ...tests], 2).join("\n")}\n`;
}
