import type { Requirement } from "../../../runtime/contract/kinds.js";
import type { Example, Hook, Json } from "../../catalog/model.js";
import { segmentsOf } from "../../catalog/names.js";
import { commentText, propertyKey, valueLiteral } from "../../schema/escapes.js";
import { callerExample } from "../answers.js";

/** The text of a hook's doc comment, which makes an editor's hover its reference. */
export function hookDocs(hook: Hook): string {
  const { invoke, handle } = hook.permissions;
  const facts = `${/^[aeiou]/.test(hook.kind) ? "An" : "A"} ${hook.kind}. ${who("Invoked", invoke)} ${who("Handled", handle)}`;
  const [example] = hook.examples;
  const tags = [
    ...(example ? [`@example\n${commentText(exampleCode(hook, example))}`] : []),
    ...(hook.deprecated === undefined ? [] : [`@deprecated ${commentText(hook.deprecated)}`.trimEnd()]),
  ];
  return [commentText(hook.description), commentText(facts), tags.join("\n")].filter(Boolean).join("\n\n");
}

function who(verb: string, requirement: Requirement): string {
  if (requirement === "host") return `${verb} by the host only.`;
  if (requirement.length === 0) return `${verb} with no capability.`;
  return `${verb} with ${requirement.map((name) => `\`${name}\``).join(" and ")}.`;
}

function exampleCode(hook: Hook, example: Example): string {
  const path = segmentsOf(hook.name).map((segment) => {
    const key = propertyKey(segment);
    return key === segment ? `.${key}` : `[${key}]`;
  });
  const input = example.input === undefined ? [] : [wrapped(example.input, "")];
  const addressee = hook.kind === "task" ? [input[0] ?? "undefined", "{ plugin }"] : input;
  const call = `await client${path.join("")}(${addressee.join(", ")});`;
  const answer = hook.kind === "action" ? undefined : callerExample(hook, example);
  return answer === undefined ? call : `${call}\n${`=> ${wrapped(answer, "")}`.replace(/^/gm, "// ")}`;
}

/** A value on one line if it is short, and else with a line for each of its parts. */
function wrapped(value: Json, indent: string): string {
  const line = valueLiteral(value);
  if (typeof value !== "object" || value === null || indent.length + line.length <= 72) return line;
  const inner = `${indent}  `;
  const parts = Array.isArray(value)
    ? value.map((item: Json) => wrapped(item, inner))
    : Object.entries(value).map(([name, field]) => `${propertyKey(name)}: ${wrapped(field, inner)}`);
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  return `${open}\n${parts.map((part) => `${inner}${part},\n`).join("")}${indent}${close}`;
}
