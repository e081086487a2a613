import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import { member, stringLiteral } from "../../escapes.js";
import { valueAt } from "../../model/json.js";
import type { Example, Hook, Model } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import { callerExample, callerResult } from "../../model/results.js";
import { schemasByName } from "../../model/schema/references.js";
import { block, comment, enclose, entry, literal } from "../typescript/literal.js";
import { fieldsIfPlain, type Path } from "./leaves.js";
import { denial, type Ending, type Plan, plansOf, pluginId } from "./plans.js";

/** What every TypeScript sample takes for granted. */
export const typescriptSetup = `import { createHost } from "./generated/server.js";

const host = await createHost({ handlers: {}, plugins: [] });
const client = host.client({ tenant: "acme" });`;

/** A call of the hook for each of its examples. */
export function typescriptInvocation(hook: Hook, examples: readonly Example[]): string {
  const method = `client${segmentsOf(hook.name).map(member).join("")}`;
  const hasResult = callerResult(hook).form !== "none";
  const statement = (input: (used: number) => string | undefined, suffix: string): string => {
    const start = `${hasResult ? `const result${suffix} = ` : ""}await ${method}(`;
    const first = input(start.length);
    const rest = isAddressed({ kind: hook.kind })
      ? `${first ?? "undefined"}, { plugin: "${pluginId}" }`
      : (first ?? "");
    return `${start}${rest});`;
  };
  if (examples.length === 0) {
    if (hook.input === undefined) return statement(() => undefined, "");
    const declaration = `declare const input: HookInput<${stringLiteral(hook.name)}>;`;
    return `import type { HookInput } from "./generated/types.js";\n\n${declaration}\n${statement(() => "input", "")}`;
  }
  const paragraphs = examples.map((example, index) => {
    const { description, input } = example;
    const result = callerExample(hook, example);
    return [
      ...(description ? [comment(description)] : []),
      statement(
        (used) => (input === undefined ? undefined : literal(input, used)),
        index > 0 ? String(index + 1) : "",
      ),
      ...(result === undefined ? [] : [comment(`=> ${literal(result, 6)}`)]),
    ].join("\n");
  });
  return paragraphs.join("\n\n");
}

/** A handler of the hook, in a plugin, a claim or the host's own handlers. */
export function typescriptHandler(hook: Hook, model: Model): string {
  const handlers = block([entry(hook.name, handlerFunction(hook, model))]);
  const { handle } = hook.permissions;
  if (hook.target?.[0] !== undefined) {
    const value = valueAt(hook.examples[0]?.input, [hook.target[0]]);
    const target = literal({
      [hook.target[0]]: value === undefined || typeof value === "object" ? "mine" : value,
    });
    return `const release = ${handle === "host" ? "host" : "await client.hooks"}.claim(${target}, ${handlers});`;
  }
  if (handle === "host") {
    return `import type { Handlers } from "./generated/server.js";\n\nexport const handlers: Handlers = ${handlers};`;
  }
  return pluginModule(hook, [entry("hooks", handlers)]);
}

/** A module that exports a plugin with these entries, and with the capabilities to handle the hook. */
export function pluginModule(
  { permissions: { handle } }: Hook,
  entries: readonly string[],
  from = ".",
): string {
  const capabilities = handle.length > 0 ? [entry("capabilities", literal(handle))] : [];
  const plugin = block([`id: "${pluginId}"`, `version: "1.0.0"`, ...capabilities, ...entries]);
  return `import { definePlugin } from "${from}/generated/server.js";\n\nexport default definePlugin(${plugin});`;
}

/** The handler alone. `first` are statements to start with, which may await and use `ctx`. */
export function handlerFunction(hook: Hook, model: Model, first: readonly string[] = []): string {
  const isReadable = hook.value === undefined || fieldsIfPlain(hook.input ?? true, schemasByName(model));
  const plan = plansOf(hook, model).find(({ ending }) => isReadable || ending.form !== "input")!;
  const used = new Set<string>(first.length > 0 ? ["ctx"] : []);
  const read = (path: Path): string => (used.add("input"), `input${path.map(member).join("")}`);

  function expression(ending: Ending, column: number): string {
    switch (ending.form) {
      case "constant":
        // TypeScript widens the lone literal that an async function returns, and it would then fit no enum.
        return (
          literal(ending.value, column) +
          (first.length > 0 && typeof ending.value !== "object" ? " as const" : "")
        );
      case "input":
        return read(ending.path);
      case "slug":
        return `${read(ending.path)}.toLowerCase().replaceAll(" ", "-")`;
      case "upper":
        return `${read(ending.path)}.toUpperCase()`;
      case "scaled":
        return `${read(ending.path)} * ${ending.factor}`;
      case "suffixed":
        return `${read(ending.path)} + ${stringLiteral(ending.suffix)}`;
      case "fields": {
        const fields = ending.fields.map(([key, value]) => entry(key, expression(value, key.length + 16)));
        return enclose("{}", [...(ending.path ? [`...${read(ending.path)}`] : []), ...fields], column);
      }
      case "allow":
        return "{ allow: true }";
      case "deny":
        return literal({ allow: false, reason: denial });
      default:
        return "undefined";
    }
  }

  function statements(ending: Ending): string[] {
    if (ending.form === "nothing") return [];
    if (ending.form === "unwritten") return ['throw new Error("Not written yet.");'];
    return [`return ${expression(ending, 28)};`];
  }

  function logging(paths: readonly Path[]): string {
    const fields = new Map(paths.map((path) => [path.at(-1) ?? "input", read(path)]));
    const entries = [...fields].map(([key, code]) => (key === code ? key : entry(key, code)));
    // A client's handler has no `ctx.log`.
    const log = hook.target ? "console.log" : (used.add("ctx"), "ctx.log.info");
    const start = `${log}(${stringLiteral(`Handling ${hook.name}.`)}`;
    return entries.length === 0 ? `${start});` : `${start}, ${enclose("{}", entries, start.length + 4)});`;
  }

  const condition = ({ path, value }: NonNullable<Plan["when"]>): string =>
    `${read(path)} ${path.length === 0 && typeof value === "number" ? "<=" : "==="} ${literal(value)}`;
  const braced = (lines: readonly string[]): string => `{\n${lines.join("\n").replace(/^/gm, "  ")}\n}`;
  const { logged, when, ending } = plan;
  const start = [
    ...first,
    ...(logged ? [logging(logged)] : []),
    ...(when ? [`if (${condition(when)}) ${braced(statements(when.ending))}`] : []),
  ];
  const body =
    start.length > 0
      ? braced([...start, ...statements(ending)])
      : expression(ending, hook.name.length + 30).replace(/^\{.*/s, "($&)");
  const input = used.has("input") ? "input" : "_input";
  const parameters = used.has("ctx") ? `${input}, ctx` : used.has("input") ? input : "";
  return `${first.length > 0 ? "async " : ""}(${parameters}) => ${body}`;
}
