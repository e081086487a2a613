import type { Area, Hook, Model } from "../../model/model.js";
import { claimName } from "../../model/names.js";
import { dependenciesOf, digestOf } from "../dependencies.js";
import type { EmitOptions, Emitter, OutputFile } from "../emitter.js";
import { joinedFile } from "../pieces.js";
import { text } from "../prose/markdown-text.js";
import { blocksMarkdown } from "../prose/markdown.js";
import { setupsOf } from "../samples/usage.js";
import { linkedFiles } from "./guide-links.js";
import { type Guide, guidesOf } from "./guides.js";
import { schemaGroupsOf } from "./schema-groups.js";
import { fill, type Links } from "./templates.js";
import { hookRow, hookView, overviewOf, schemaView, viewInputs } from "./views.js";

/** An area with its page and its hooks. */
interface Section extends Area {
  readonly page: string;
  readonly hooks: readonly Hook[];
}

/** A Markdown file in `docs/`. */
interface Page {
  readonly path: string;
  /** All that its text depends on, besides the options and the links. */
  readonly inputs: unknown;
  text(): Promise<string>;
}

/** What every page is written from. */
interface Book {
  readonly model: Model;
  readonly options: EmitOptions;
  readonly sections: readonly Section[];
  readonly guides: readonly Guide[];
  readonly links: Links;
}

/** `docs/README.md`, a page per area and per guide, a page of named schemas, and the same for agents. */
export const docsEmitter: Emitter = {
  name: "docs",
  emit(model, options) {
    const sections = sectionsOf(model);
    const places = new Map(
      sections.flatMap(({ page, hooks }) => hooks.map(({ name }) => [name, `${page}#${name}`])),
    );
    const schemaPages = new Map(
      schemaGroupsOf(model).flatMap(({ stem, schemas }) => schemas.map(({ name }) => [name, `${stem}.md`])),
    );
    const book: Book = {
      model,
      options,
      sections,
      guides: guidesOf(model, options),
      links: {
        hook: (name) => places.get(name),
        schemaPage: (name) => schemaPages.get(name) ?? "schemas.md",
      },
    };
    const links = digestOf([[...places.values()], [...new Set(schemaPages.values())]]);
    const pages = [
      overview(book),
      ...book.guides.map((guide) => guidePage(guide, book)),
      ...areaPages(book),
      ...schemasPages(book),
    ].map((page): Page => {
      let made: Promise<string> | undefined;
      return {
        path: page.path,
        inputs: digestOf([page.path, page.inputs, links]),
        text: () => (made ??= page.text()),
      };
    });
    return [...pages.map(fileOf), index(book), wholeText(pages), ...linkedFiles(options)];
  },
};

function sectionsOf(model: Model): Section[] {
  // Site builders turn index.md into index.html, so that name is taken too.
  const reserved = /^(readme|index|schemas)$/i;
  const taken = new Set(model.areas.map(({ slug }) => slug.toLowerCase()));
  const hooks = new Map(dependenciesOf(model).areas.map((area) => [area.name, area.hooks]));
  return model.areas.map((area) => ({
    ...area,
    page: `${reserved.test(area.slug) ? claimName(`${area.slug}-hooks`, taken, "-") : area.slug}.md`,
    hooks: hooks.get(area.name) ?? [],
  }));
}

/** What the overview and `llms.txt` both list. */
function contentsOf({ model, sections, guides }: Book): { inputs: object; read(): Promise<object> } {
  const known = {
    info: model.info,
    areas: sections.map((section) => ({ ...section, hooks: section.hooks.length })),
    hasSchemas: model.schemas.length > 0,
  };
  const entryOf = async (guide: Guide): Promise<object> => ({
    title: (await guide.read()).title,
    page: `guides/${encodeURI(guide.path).replace(/[()#?]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`)}`,
  });
  return {
    inputs: [known, guides.map(({ path, inputs }) => [path, typeof inputs === "string" && inputs])],
    read: async () => ({ ...known, guides: await Promise.all(guides.map(entryOf)) }),
  };
}

function overview(book: Book): Page {
  const { model, options, sections, links } = book;
  const contents = contentsOf(book);
  const general = overviewOf(model);
  const deprecated = new Set(
    model.hooks.filter((hook) => hook.deprecated !== undefined).map(({ name }) => name),
  );
  const linked = (name: string): object => ({
    name,
    link: links.hook(name),
    deprecated: deprecated.has(name),
  });
  const context = {
    ...general,
    capabilities: general.capabilities.map((capability) => ({
      ...capability,
      invokes: capability.invokes.map(linked),
      handles: capability.handles.map(linked),
    })),
    hooks: sections.flatMap(({ hooks }) =>
      hooks.map((hook) => ({ ...hookRow(hook, options), ...linked(hook.name) })),
    ),
    useCases: model.hooks.flatMap(({ name, kind, useCases }) =>
      useCases?.length ? [{ ...linked(name), kind, useCases }] : [],
    ),
    hasFiredAt: options.firedAt !== undefined,
    ...setupsOf(model, options),
  };
  return {
    path: "README.md",
    inputs: [context, contents.inputs],
    text: async () => fill("overview", { ...context, ...(await contents.read()) }, options.templates, links),
  };
}

function guidePage(guide: Guide, { links: { hook: linkTo } }: Book): Page {
  const up = "../".repeat(guide.path.split("/").length);
  return {
    path: `guides/${guide.path}`,
    inputs: guide.inputs,
    async text() {
      const { title, tree } = await guide.read();
      return `# ${text(title)}\n\n${blocksMarkdown(tree, 2, (name) => linkTo(name) && up + linkTo(name))}`;
    },
  };
}

function areaPages({ model, options, sections, links }: Book): Page[] {
  const digests = new Map(dependenciesOf(model).areas.map(({ name, digest }) => [name, digest]));
  return sections.map(({ hooks, ...area }) => ({
    path: area.page,
    inputs: [area, viewInputs({ digest: digests.get(area.name) ?? "" }, model, options)],
    text: () =>
      fill(
        "area",
        { ...area, hooks: hooks.map((hook) => hookView(hook, model, options)) },
        options.templates,
        links,
      ),
  }));
}

/** `schemas.md`. Where the schemas take several pages, it keeps each one's anchor, beside a link. */
function schemasPages({ model, options, links }: Book): Page[] {
  const pages = schemaGroupsOf(model).map(({ stem, schemas, digest }): Page => ({
    path: `${stem}.md`,
    inputs: digest,
    text: () =>
      fill("schemas", { schemas: schemas.map((each) => schemaView(each, model)) }, options.templates, links),
  }));
  if (pages.every(({ path }) => path === "schemas.md")) return pages;
  const schemas = model.schemas.map(({ name }) => ({
    name,
    link: `${links.schemaPage(name)}#${encodeURIComponent(name)}`,
  }));
  const list = (): Promise<string> => fill("schema-index", { schemas }, options.templates, links);
  return [{ path: "schemas.md", inputs: schemas, text: list }, ...pages];
}

/** Templates leave empty lines where they leave something out. Those in code are meant. */
function tidied(markdown: string): string {
  return markdown
    .replace(/^ *(`{3,}).*\n[^]*?^ *\1$|\n{3,}/gm, (found, fence) => (fence ? found : "\n\n"))
    .trim();
}

const frontMatter = /^---\n.*?\n---\n+/s;

const notice =
  "<!-- Generated by hookspec. Edit the catalog, not this file. -->\n<!-- prettier-ignore-start -->\n";

function fileOf(page: Page): OutputFile {
  return {
    path: `docs/${page.path}`,
    inputs: page.inputs,
    format: false,
    async render() {
      const body = tidied(await page.text());
      // Front matter counts only at the very top.
      const [matter = ""] = frontMatter.exec(body) ?? [];
      return `${matter && `${matter.trim()}\n\n`}${notice}\n${body.slice(matter.length)}\n\n<!-- prettier-ignore-end -->\n`;
    },
  };
}

/** `llms.txt`, as https://llmstxt.org describes it. */
function index(book: Book): OutputFile {
  const contents = contentsOf(book);
  return {
    path: "docs/llms.txt",
    inputs: contents.inputs,
    format: false,
    render: async () => `${tidied(await fill("llms", await contents.read(), book.options.templates))}\n`,
  };
}

/** Every page in one text, without what is there only for a renderer. */
function wholeText(pages: readonly Page[]): OutputFile {
  const pieces = pages.map((page) => ({
    inputs: page.inputs,
    async render() {
      const bare = (await page.text())
        .replace(frontMatter, "")
        .replace(/^<a id=".*"><\/a>$|(?<=^- )<a id="[^"]*"><\/a>|&ensp;/gm, "");
      return `<!-- ${encodeURI(page.path)} -->\n\n${tidied(bare)}\n`;
    },
  }));
  return joinedFile(
    { path: "docs/llms-full.txt", inputs: pages.map(({ inputs }) => inputs), format: false },
    () => pieces.flatMap((piece, at) => (at > 0 ? ["\n", piece] : [piece])),
  );
}
