import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import { member, stringLiteral } from "../../escapes.js";
import { valueAt } from "../../model/json.js";
import type { Example, Hook } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import { callerExample, callerResult } from "../../model/results.js";
import { block, comment, entry, literal } from "../typescript/literal.js";
import { bodyLines, denial, type Ending, planOf, pluginId, unwritten } from "./plans.js";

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
export function typescriptHandler(hook: Hook): string {
  const handlers = block([entry(hook.name, handlerFunction(hook))]);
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
  return pluginModule(handle, [entry("hooks", handlers)]);
}

/** A plugin that makes a call, with all that it must declare for that. Nothing if no plugin may. */
export function typescriptCaller(hook: Hook, example: Example | undefined): string | undefined {
  const { name, kind, input, permissions } = hook;
  if (kind !== "call" || permissions.invoke === "host") return undefined;
  const start = `await ${hook.service ? "ctx" : "ctx.client"}${segmentsOf(name).map(member).join("")}(`;
  const given =
    example?.input === undefined
      ? input === undefined
        ? ""
        : "input"
      : literal(example.input, start.length + 2);
  const held = permissions.invoke.map(stringLiteral).join(" | ") || "never";
  const parameters = [
    `ctx: Context<${held}>`,
    ...(given === "input" ? [`input: HookInput<${stringLiteral(name)}>`] : []),
  ];
  const declarations = [...(hook.service ? [] : [entry("calls", literal([name]))]), "hooks: {}"];
  return [
    ...(given === "input" ? ['import type { HookInput } from "../generated/types.js";'] : []),
    pluginModule(permissions.invoke, declarations, ["type Context", "definePlugin"]),
    "",
    "// Call this from any of the plugin's handlers.",
    `export async function run(${parameters.join(", ")}) ${braced([`return ${start}${given});`])}`,
  ].join("\n");
}

/** `src/plugin.ts` of a scaffolded plugin, with these capabilities and entries. */
export function pluginModule(
  capabilities: readonly string[],
  entries: readonly string[],
  imports = ["definePlugin"],
): string {
  const held = capabilities.length > 0 ? [entry("capabilities", literal(capabilities))] : [];
  const plugin = block([`id: "${pluginId}"`, `version: "1.0.0"`, ...held, ...entries]);
  return `import { ${imports.join(", ")} } from "../generated/server.js";\n\nexport default definePlugin(${plugin});`;
}

const braced = (lines: readonly string[]): string => `{\n${lines.join("\n").replace(/^/gm, "  ")}\n}`;

/** The handler alone. `first` are statements to start with, which may await and use `ctx`. */
export function handlerFunction(hook: Hook, first: readonly string[] = []): string {
  const plan = planOf(hook);
  // A client's handler has no `ctx.log`.
  const log = `${hook.target ? "console.log" : "ctx.log.info"}(${stringLiteral(`Handling ${hook.name}.`)});`;

  function statement(ending: Ending): string {
    switch (ending.form) {
      case "constant":
        // TypeScript widens the lone literal that an async function returns, and it would then fit no enum.
        return `return ${literal(ending.value, 20)}${first.length > 0 && typeof ending.value !== "object" ? " as const" : ""};`;
      case "same":
        return `return input${hook.value === undefined ? "" : member(hook.value)};`;
      case "cancel":
        return "return false;";
      case "allow":
        return "return { allow: true };";
      case "deny":
        return `return ${literal({ allow: false, reason: denial })};`;
      case "pass":
        return "return undefined;";
      case "nothing":
        return log;
      case "unwritten":
        return `throw new Error(${stringLiteral(unwritten)});`;
    }
  }

  const input = plan.ending.form === "same" ? "input" : "_input";
  const usesContext = first.length > 0 || (plan.ending.form === "nothing" && !hook.target);
  const parameters = usesContext ? `${input}, ctx` : hook.input === undefined ? "" : input;
  const body = braced([...first, ...bodyLines(plan, "//", (ending) => [statement(ending)])]);
  return `${first.length > 0 ? "async " : ""}(${parameters}) => ${body}`;
}
