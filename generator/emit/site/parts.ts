// What the page knows of hooks and schemas comes in parts, which it merges by name.
import type { Hook, Model } from "../../model/model.js";
import { dependenciesOf } from "../dependencies.js";
import type { FieldTable } from "../docs/fields.js";
import { schemaGroupsOf } from "../docs/schema-groups.js";
import { type HookView, hookView, schemaView, viewInputs } from "../docs/views.js";
import type { EmitOptions } from "../emitter.js";
import type { Members } from "../pieces.js";
import { descriptionTree, type Element, isPlain, openingOf, textOf } from "../prose/tree.js";

/** Some of what is known of some hooks or schemas. */
interface Part {
  readonly hooks?: readonly object[];
  readonly schemas?: readonly object[];
  readonly markdown?: Markdown;
}

/** Parts that the page needs together. In a large catalog each is a file, which is loaded when it is needed. */
export interface Chunk {
  readonly name: string;
  readonly parts: readonly Members<Part>[];
}

type Markdown = (readonly [text: string, tree: readonly Element[]])[];

/** The trees of some descriptions. The page itself finds the code in a plain one. */
export function markdownOf(descriptions: readonly (string | undefined)[]): Markdown {
  return [...new Set(descriptions)].flatMap((text) =>
    !text || isPlain(text) ? [] : [[text, descriptionTree(text)] as const],
  );
}

/** A description's first paragraph, without its markup. */
export function plainOpening(description = ""): string {
  return openingOf(descriptionTree(description)).map(textOf).join("");
}

/** What any page may show of a hook. */
export function hookEntry({ name, kind, area, permissions, deprecated }: Hook): object {
  return { name, kind, area, permissions, isDeprecated: deprecated === undefined ? undefined : true };
}

/** A chunk for each area, one for each page of schemas, and `lookup`, for search and the lists across areas. */
export function chunksOf(model: Model, options: EmitOptions): Chunk[] {
  const slugs = new Map(model.areas.map(({ name, slug }) => [name, slug]));
  const areas = dependenciesOf(model).areas.map((area) => ({
    name: `area.${slugs.get(area.name)}`,
    inputs: viewInputs(area, model, options),
    views: () => area.hooks.map((hook) => hookView(hook, model, options)),
  }));
  const groups = schemaGroupsOf(model).map(({ stem, digest, schemas }) => ({
    name: stem,
    inputs: digest,
    views: () => schemas.map((each) => schemaView(each, model)),
  }));
  const lookup = [
    ...areas.map(({ inputs, views }) => ({ inputs, make: () => ({ hooks: views().map(lookupOf) }) })),
    ...groups.map(({ inputs, views }) => ({
      inputs,
      make: () => ({
        schemas: views().map((view) => ({
          name: view.name,
          about: plainOpening(view.description),
          mentions: mentionsIn([view]),
        })),
      }),
    })),
  ];
  return [
    ...areas.map(({ name, inputs, views }) => ({
      name,
      parts: [{ inputs, make: () => hooksPart(views()) }],
    })),
    ...groups.map(({ name, inputs, views }) => ({
      name,
      parts: [
        { inputs, make: () => ({ schemas: views(), markdown: markdownOf(views().flatMap(descriptionsIn)) }) },
      ],
    })),
    { name: "lookup", parts: lookup },
  ];
}

function hooksPart(views: readonly HookView[]): Part {
  const descriptions = views.flatMap((view) => [
    view.description,
    view.deprecated,
    ...(view.errors ?? []).map(({ description }) => description),
    ...tablesOf(view).flatMap(descriptionsIn),
  ]);
  // The body is text, since a script would read a key `__proto__` as the object's prototype.
  const hooks = views.map(({ usage: { request, ...usage }, ...view }) => ({
    ...view,
    usage: {
      ...usage,
      request: request && { path: request.path, body: JSON.stringify(request.body, undefined, 2) },
    },
  }));
  return { hooks, markdown: markdownOf(descriptions) };
}

function lookupOf(view: HookView): object {
  const { name, description, useCases, input, output } = view;
  const paths = [input, output].flatMap((table) => table?.fields.map(({ path }) => path) ?? []);
  const fieldNames = new Set(
    paths
      .join(" ")
      .toLowerCase()
      .match(/[\p{L}\p{N}_$@-]+/gu),
  );
  // A search result shows two lines of it.
  const about = plainOpening(description).slice(0, 120);
  return {
    name,
    description,
    useCases,
    about: about !== "" && description.startsWith(about) ? undefined : about,
    fieldNames: [...fieldNames].join(" "),
    mentions: mentionsIn(tablesOf(view)),
  };
}

function tablesOf({ input, output, metadata, errors = [] }: HookView): FieldTable[] {
  return [input, output, metadata, ...errors.map(({ data }) => data)].filter((table) => table !== undefined);
}

function descriptionsIn(table: FieldTable): string[] {
  return [table, ...table.fields].map(({ description }) => description);
}

/** The named schemas that some tables link to. */
function mentionsIn(tables: readonly FieldTable[]): string[] {
  const names = new Set<string>();
  for (const table of tables)
    for (const { type } of [table, ...table.fields])
      for (const part of type) if (typeof part === "object") names.add(part.schema);
  return [...names];
}
