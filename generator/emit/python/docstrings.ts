import type { Requirement } from "../../../runtime/contract/catalog/kinds.js";
import type { Schema } from "../../model/model.js";
import type { TypedHook } from "./layout.js";
import type { Field } from "./types/python-type.js";
import { typeText } from "./types/type-code.js";

/** The rules that a type does not state. The host checks them. */
const rules = [
  ["format", "format"],
  ["pattern", "pattern"],
  ["minLength", "minimum length"],
  ["maxLength", "maximum length"],
  ["minimum", "minimum"],
  ["exclusiveMinimum", "above"],
  ["maximum", "maximum"],
  ["exclusiveMaximum", "below"],
  ["multipleOf", "multiple of"],
  ["minItems", "minimum items"],
  ["maxItems", "maximum items"],
] as const;

const paragraphs = (...texts: (string | false | undefined)[]): string =>
  texts
    .map((text) => text && text.trim())
    .filter(Boolean)
    .join("\n\n");

/** What to say of a schema. It is empty if there is nothing. */
export function schemaDocs(schema: Schema): string {
  if (typeof schema === "boolean") return "";
  const facts = [
    ...rules.flatMap(([keyword, label]) =>
      schema[keyword] === undefined ? [] : [`${label} ${schema[keyword]}`],
    ),
    ...(schema.default === undefined ? [] : [`default ${JSON.stringify(schema.default)}`]),
    ...(schema.deprecated ? ["deprecated"] : []),
  ];
  return [(schema.description ?? schema.title)?.trim(), facts.length > 0 && `(${facts.join(", ")})`]
    .filter(Boolean)
    .join(" ");
}

function section(title: string, entries: readonly string[]): string | false {
  return (
    entries.length > 0 &&
    [`${title}:`, ...entries.map((entry) => `    ${entry.replace(/\s+/g, " ")}`)].join("\n")
  );
}

function needs(requirement: Requirement): string {
  if (requirement === "host") return " Only the host may invoke it.";
  return requirement.length > 0 ? ` It needs ${requirement.map((name) => `\`${name}\``).join(" and ")}.` : "";
}

/** What to say of a hook, to its caller or to its handler. */
export function hookDocs(
  { hook, metadata, errorData }: TypedHook,
  side: "invoke" | "handle",
  fields: readonly Field[] = [],
): string {
  const described = fields.map(({ name, schema }) => [name, schemaDocs(schema)]).filter(([, text]) => text);
  const rejections = (hook.errors ?? []).map(({ reason, description }) => {
    const data = errorData.get(reason);
    return `Rejected: With the reason \`${reason}\`${data ? ` and data like \`${typeText(data)}\`` : ""}. ${description}`;
  });
  return paragraphs(
    hook.description,
    `The ${hook.service ? "service" : hook.kind} \`${hook.name}\`.${needs(hook.permissions[side])}${metadata ? ` Its metadata is like \`${typeText(metadata)}\`.` : ""}`,
    hook.deprecated !== undefined && `Deprecated. ${hook.deprecated}`,
    section(
      "Args",
      described.map((entry) => entry.join(": ")),
    ),
    section("Raises", rejections),
  );
}
