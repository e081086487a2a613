import { readFileSync } from "node:fs";
import type Handlebars from "handlebars";
import type { EmitOptions } from "../emitter.js";
import { cell, codeCell, fenced, linkedType, paragraphs } from "./markdown-text.js";
import type { TypeLabel } from "./type-label.js";

/** The templates that a user may replace. Each is also a partial of the others. */
export const templateNames = ["overview", "area", "hook", "fields", "schemas", "site"] as const;

type TemplateName = (typeof templateNames)[number];
type Overrides = EmitOptions["templates"];
type Templates = Readonly<Record<TemplateName, Handlebars.TemplateDelegate>>;

/** The page of named schemas, to which types link. */
export const schemasPage = "schemas.md";

const asText = (value: unknown): string =>
  typeof value === "string" || typeof value === "number" ? String(value) : "";

const helpers = {
  prose: (value: unknown) => paragraphs(asText(value)),
  cell: (value: unknown) => cell(asText(value)),
  code: (value: unknown) => codeCell(asText(value)),
  fence: (language: string, source: unknown) => fenced(language, asText(source)),
  typeLink: (label: TypeLabel) => linkedType(label, schemasPage),
  html: (value: unknown) => asText(value).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`),
  indent: (depth: number) => "&ensp;".repeat(depth),
};

const knownHelpers = Object.fromEntries(Object.keys(helpers).map((name) => [name, true]));

const compiled = new WeakMap<Overrides, Promise<Templates>>();

/** A file that lies beside this one, with the line endings that it was committed with. */
export function readAsset(path: string): string {
  return readFileSync(new URL(path, import.meta.url), "utf8").replaceAll("\r\n", "\n");
}

/** Fills one of the templates. Nothing is escaped unless it goes through a helper. */
export async function fill(name: TemplateName, context: object, overrides: Overrides): Promise<string> {
  let templates = compiled.get(overrides);
  if (!templates) compiled.set(overrides, (templates = compile(overrides)));
  return (await templates)[name](context);
}

async function compile(overrides: Overrides): Promise<Templates> {
  const handlebars = (await import("handlebars")).default.create();
  handlebars.registerHelper(helpers);
  const entries = templateNames.map((name) => {
    const source = overrides.get(name)?.replaceAll("\r\n", "\n") ?? readAsset(`templates/${name}.hbs`);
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
