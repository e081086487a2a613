import type { Requirement } from "../../../runtime/contract/catalog/kinds.js";
import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import { commentText, member } from "../../escapes.js";
import type { Example, Hook } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import { callerExample } from "../../model/results.js";
import { comment, literal } from "./literal.js";
import type { PlacedHook } from "./layout.js";

/** The text of a hook's doc comment, which makes an editor's hover its reference. */
export function hookDocs({ hook, errors }: PlacedHook): string {
  const { invoke, handle } = hook.permissions;
  const what = hook.service ? "service" : hook.kind;
  const facts = `${/^[aeiou]/.test(what) ? "An" : "A"} ${what}. ${who("Invoked", invoke)} ${who("Handled", handle)}`;
  const [example] = hook.examples;
  const tags = [
    ...(example ? [`@example\n${commentText(exampleCode(hook, example))}`] : []),
    ...errors.map(
      ({ reason, description }) =>
        `@throws \`Rejected\` with the reason \`${reason}\`: ${commentText(description)}`,
    ),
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
  const method = `await ${hook.service ? "ctx" : "client"}${segmentsOf(hook.name).map(member).join("")}`;
  const input = example.input === undefined ? undefined : literal(example.input);
  const call = `${method}(${isAddressed({ kind: hook.kind }) ? `${input ?? "undefined"}, { plugin }` : (input ?? "")});`;
  const answer = callerExample(hook, example);
  return answer === undefined ? call : `${call}\n${comment(`=> ${literal(answer)}`)}`;
}
