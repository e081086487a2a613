import { isAddressed } from "../../../runtime/contract/roles.js";
import { member, stringLiteral } from "../../escapes.js";
import { isObject } from "../../model/json.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Example, Hook, Json, Model, Schema } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import {
  callerExample,
  callerResult,
  filteredValue,
  handlerExample,
  handlerResult,
} from "../../model/results.js";
import { conjunction } from "../../model/schema/in-place.js";
import { schemasByName } from "../../model/schema/references.js";
import { block, comment, enclose, entry, literal } from "../typescript/literal.js";

/** Code that shows a hook in use. The TypeScript takes `host` and `client` from `setup`. */
export interface Usage {
  /** Absent: the runtime fires it. */
  readonly invoke?: string;
  readonly handle: string;
  /** Absent: it has no HTTP route. */
  readonly curl?: string;
}

/** What every example takes for granted. */
export const setup = `import { createHost } from "./generated/server.js";

const host = await createHost({ handlers: {}, plugins: [] });
const client = host.client({ tenant: "acme" });`;

const pluginId = "my-plugin";

/** Writes a hook's examples as code. */
export function usageOf(hook: Hook, model: Model): Usage {
  const examples = hook.examples.filter(({ input }) => input !== undefined || hook.input === undefined);
  return {
    ...(!hook.role && { invoke: invocations(hook, examples) }),
    handle: registration(hook, model),
    ...(hook.permissions.invoke !== "host" && { curl: curl(hook, examples[0]) }),
  };
}

function invocations(hook: Hook, examples: readonly Example[]): string {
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

function registration(hook: Hook, model: Model): string {
  const handlers = block([entry(hook.name, handler(hook, model))]);
  const { handle } = hook.permissions;
  if (hook.target?.[0] !== undefined) {
    const value = fieldOf(hook.examples[0]?.input, hook.target[0]);
    const target = literal({
      [hook.target[0]]: value === undefined || typeof value === "object" ? "mine" : value,
    });
    return `const release = ${handle === "host" ? "host" : "await client.hooks"}.claim(${target}, ${handlers});`;
  }
  if (handle === "host") {
    return `import type { Handlers } from "./generated/server.js";\n\nexport const handlers: Handlers = ${handlers};`;
  }
  const capabilities = handle.length > 0 ? [entry("capabilities", literal(handle))] : [];
  const plugin = block([`id: "${pluginId}"`, `version: "1.0.0"`, ...capabilities, entry("hooks", handlers)]);
  return `import { definePlugin } from "./generated/server.js";\n\nexport default definePlugin(${plugin});`;
}

function handler(hook: Hook, model: Model): string {
  const { form } = handlerResult(hook);
  if (form === "verdict") return `() => ({ allow: false, reason: "Not allowed here." })`;
  if (form === "none" || form === "ignored") {
    // A client's handler has no `ctx.log`.
    if (hook.target) return "(input) => {\n  console.log(input);\n}";
    const [input, fields] = hook.input === undefined ? ["_input", ""] : ["input", ", { input }"];
    return `(${input}, ctx) => {\n  ctx.log.info(ctx.hook${fields});\n}`;
  }
  const example = hook.examples.find(({ output }) => output !== undefined) ?? hook.examples[0] ?? {};
  const result = handlerExample(hook, example);
  const used = hook.name.length + 16;
  const change =
    kindTraits[hook.kind].output === "input" ? filterChange(hook, example, used, model) : undefined;
  if (change !== undefined) return `(input) => ${change}`;
  if (result === undefined) return `() => {\n  throw new Error("Not written yet.");\n}`;
  return `() => ${isObject(result) ? `(${literal(result, used)})` : literal(result, used)}`;
}

/** A filter's result in terms of its input, where the types are sure to allow that. */
function filterChange(hook: Hook, example: Example, used: number, model: Model): string | undefined {
  const { input = true, value, output = true } = hook;
  if (value !== undefined && !isPlainObject(input, model)) return undefined;
  const source = value === undefined ? "input" : `input${member(value)}`;
  const before = filteredValue(hook, example.input);
  const after = example.output;
  if (after === undefined || isSame(before, after)) return source;
  if (!isObject(before) || !isObject(after) || !isPlainObject(output, model)) return undefined;
  if (Object.keys(before).some((key) => !Object.hasOwn(after, key))) return undefined;
  const changed = Object.entries(after).filter(([key, item]) => !isSame(fieldOf(before, key), item));
  return `(${enclose("{}", [`...${source}`, ...changed.map(([key, item]) => entry(key, literal(item, key.length + 8)))], used)})`;
}

function curl(hook: Hook, example: Example | undefined): string {
  const namesPlugin = isAddressed({ kind: hook.kind });
  const body = namesPlugin ? { name: hook.name, plugin: pluginId, params: example?.input } : example?.input;
  const lines = [
    `curl -X POST "$HOST/hooks/${namesPlugin ? "invoke" : hook.name}"`,
    `-H "Authorization: Bearer $TOKEN"`,
  ];
  if (body !== undefined) lines.push(`--json '${JSON.stringify(body).replaceAll("'", "'\\''")}'`);
  else if (hook.input !== undefined) lines.push("--json @input.json");
  return lines.join(" \\\n  ");
}

function isPlainObject(schema: Schema, model: Model): boolean {
  const parts = conjunction(schema, schemasByName(model));
  return (
    parts.some(({ type }) => type === "object") &&
    !parts.some((part) => part.oneOf ?? part.anyOf ?? part.enum ?? part.const)
  );
}

function isSame(a: Json | undefined, b: Json): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

function fieldOf(value: Json | undefined, key: string): Json | undefined {
  return isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}
