import type Handlebars from "handlebars";
import { readAsset } from "../assets.js";
import type { EmitOptions } from "../emitter.js";
import { cell, codeCell, fenced, text } from "../prose/markdown-text.js";
import { blocksMarkdown, cellMarkdown, type HookLinks } from "../prose/markdown.js";
import { descriptionTree, type Element, openingOf } from "../prose/tree.js";
import type { TypeLabel } from "./type-label.js";

/** The templates that a user may replace. Each is also a partial of the others. */
export const templateNames = [
  "overview",
  "area",
  "hook",
  "fields",
  "schemas",
  "plugin",
  "llms",
  "site",
] as const;

type TemplateName = (typeof templateNames)[number];
type Overrides = EmitOptions["templates"];
type Templates = Readonly<Record<TemplateName, Handlebars.TemplateDelegate>>;

/** The page of named schemas, to which types link. */
export const schemasPage = "schemas.md";

const asText = (value: unknown): string =>
  typeof value === "string" || typeof value === "number" ? String(value) : "";

const treeOf = (value: unknown): Element[] => descriptionTree(asText(value));

interface HelperCall {
  readonly data: { readonly linkTo: HookLinks };
}

const helpers = {
  prose: (value: unknown, call: HelperCall) => blocksMarkdown(treeOf(value), 4, call.data.linkTo),
  inline: (value: unknown, call: HelperCall) => cellMarkdown(treeOf(value), call.data.linkTo),
  summary: (value: unknown, call: HelperCall) => cellMarkdown(openingOf(treeOf(value)), call.data.linkTo),
  cell: (value: unknown) => cell(asText(value)),
  code: (value: unknown) => codeCell(asText(value)),
  fence: (language: string, source: unknown) => fenced(language, asText(source)),
  typeLink: linkedType,
  html: (value: unknown) => asText(value).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`),
  indent: (depth: number) => "&ensp;".repeat(depth),
};

const knownHelpers = Object.fromEntries(Object.keys(helpers).map((name) => [name, true]));

const compiled = new WeakMap<Overrides, Promise<Templates>>();

/** Fills one of the templates. Nothing is escaped unless it goes through a helper. */
export async function fill(
  name: TemplateName,
  context: object,
  overrides: Overrides,
  linkTo: HookLinks = () => undefined,
): Promise<string> {
  let templates = compiled.get(overrides);
  if (!templates) compiled.set(overrides, (templates = compile(overrides)));
  return (await templates)[name](context, { data: { linkTo } });
}

async function compile(overrides: Overrides): Promise<Templates> {
  const handlebars = (await import("handlebars")).default.create();
  handlebars.registerHelper(helpers);
  const entries = templateNames.map((name) => {
    const source = overrides.get(name)?.replaceAll("\r\n", "\n") ?? readAsset(`docs/templates/${name}.hbs`);
    const template = handlebars.compile(source, {
      noEscape: true,
      preventIndent: true,
      knownHelpers,
      knownHelpersOnly: true,
    });
    const blamed: Handlebars.TemplateDelegate = (context: unknown, options) => {
      try {
        return template(context, options);
      } catch (cause) {
        if (!overrides.has(name) || !(cause instanceof Error) || cause.cause) throw cause;
        throw new Error(`The template ${name}.hbs failed: ${cause.message}`, { cause });
      }
    };
    handlebars.registerPartial(name, blamed);
    return [name, blamed] as const;
  });
  return Object.fromEntries(entries) as Templates;
}

/** A type for a table cell, its named schemas linked to their entries. */
function linkedType(label: TypeLabel): string {
  if (label.every((part) => typeof part === "string")) return codeCell(label.join(""));
  const parts = label.map((part) =>
    typeof part === "string"
      ? text(part)
      : `[${codeCell(part.schema)}](${schemasPage}#${encodeURIComponent(part.schema)})`,
  );
  return parts.join("");
}
