import { createRequire } from "node:module";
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
  "schema-index",
  "plugin",
  "llms",
  "site",
] as const;

type TemplateName = (typeof templateNames)[number];
type Overrides = EmitOptions["templates"];
type Templates = Readonly<Record<TemplateName, Handlebars.TemplateDelegate>>;

/** Where things are documented, as seen from `docs/`. */
export interface Links {
  readonly hook: HookLinks;
  /** The page of a named schema. */
  readonly schemaPage: (name: string) => string;
}

const noLinks: Links = { hook: () => undefined, schemaPage: () => "schemas.md" };

const asText = (value: unknown): string =>
  typeof value === "string" || typeof value === "number" ? String(value) : "";

interface HelperCall {
  readonly data: { readonly links: Links };
}

/** A helper that prints Markdown. A large catalog repeats most of its descriptions, so each is printed once. */
function printing(print: (tree: readonly Element[], linkTo: HookLinks) => string) {
  const printed = new WeakMap<Links, Map<unknown, string>>();
  return (value: unknown, { data: { links } }: HelperCall): string => {
    let texts = printed.get(links);
    if (!texts) printed.set(links, (texts = new Map()));
    if (!texts.has(value)) texts.set(value, print(descriptionTree(asText(value)), links.hook));
    return texts.get(value)!;
  };
}

const helpers = {
  prose: printing((tree, linkTo) => blocksMarkdown(tree, 4, linkTo)),
  inline: printing(cellMarkdown),
  summary: printing((tree, linkTo) => cellMarkdown(openingOf(tree), linkTo)),
  cell: (value: unknown) => cell(asText(value)),
  code: (value: unknown) => codeCell(asText(value)),
  fence: (language: string, source: unknown) => fenced(language, asText(source)),
  typeLink: (label: TypeLabel, call: HelperCall) => linkedType(label, call.data.links),
  html: (value: unknown) => asText(value).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`),
  indent: (depth: number) => "&ensp;".repeat(depth),
};

const knownHelpers = Object.fromEntries(Object.keys(helpers).map((name) => [name, true]));

/** Kept from run to run, for watch mode. */
let latest: { key: string; templates: Templates } | undefined;

/** Fills one of the templates. Nothing is escaped unless it goes through a helper. */
export async function fill(
  name: TemplateName,
  context: object,
  overrides: Overrides,
  links: Links = noLinks,
): Promise<string> {
  const key = overrides.size === 0 ? "" : JSON.stringify([...overrides]);
  if (latest?.key !== key) latest = { key, templates: compile(overrides) };
  return latest.templates[name](context, { data: { links } });
}

function compile(overrides: Overrides): Templates {
  // Its main entry is the same code in 44 files.
  const handlebars = (
    createRequire(import.meta.url)("handlebars/dist/handlebars.js") as typeof Handlebars
  ).create();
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
function linkedType(label: TypeLabel, { schemaPage }: Links): string {
  if (label.every((part) => typeof part === "string")) return codeCell(label.join(""));
  const parts = label.map((part) =>
    typeof part === "string"
      ? text(part)
      : `[${codeCell(part.schema)}](${schemaPage(part.schema)}#${encodeURIComponent(part.schema)})`,
  );
  return parts.join("");
}
