import type { Area, Hook, Model } from "../../model/model.js";
import { claimName } from "../../model/names.js";
import type { EmitOptions, Emitter, OutputFile } from "../emitter.js";
import { text } from "../prose/markdown-text.js";
import { blocksMarkdown, type HookLinks } from "../prose/markdown.js";
import { setupsOf } from "../samples/usage.js";
import { AreaCache, digestOf, viewInputs } from "./area-cache.js";
import { type Guide, guidesOf } from "./guides.js";
import { fill, schemasPage } from "./templates.js";
import { hookRow, hookView, overviewOf, schemaViews } from "./views.js";

/** An area with its page and its hooks. */
interface Section extends Area {
  readonly page: string;
  readonly hooks: Hook[];
}

/** A Markdown file in `docs/`. */
interface Page {
  readonly path: string;
  /** All that its text depends on, besides the options and where each hook is. */
  readonly inputs: unknown;
  text(): Promise<string>;
}

/** What every page is written from. */
interface Book {
  readonly model: Model;
  readonly options: EmitOptions;
  readonly sections: readonly Section[];
  readonly guides: readonly Guide[];
  readonly linkTo: HookLinks;
  /** Stands for `linkTo` among a page's inputs. */
  readonly links: string;
}

const areaTexts = new AreaCache<Promise<string>>();

/** `docs/README.md`, a page per area and per guide, a page of named schemas, and the same for agents. */
export const docsEmitter: Emitter = {
  name: "docs",
  emit(model, options) {
    const sections = sectionsOf(model);
    const places = new Map(
      sections.flatMap(({ page, hooks }) => hooks.map(({ name }) => [name, `${page}#${name}`])),
    );
    const book: Book = {
      model,
      options,
      sections,
      guides: guidesOf(model, options),
      linkTo: (name) => places.get(name),
      links: digestOf([...places.values()]),
    };
    const pages = [
      overview(book),
      ...book.guides.map((guide) => guidePage(guide, book)),
      ...sections.map((section) => areaPage(section, book)),
      ...(model.schemas.length > 0 ? [schemas(book)] : []),
    ];
    return [...pages.map((page) => fileOf(page, book)), index(book), wholeText(pages)];
  },
};

function sectionsOf({ areas, hooks }: Model): Section[] {
  // Site builders turn index.md into index.html, so that name is taken too.
  const reserved = /^(readme|index|schemas)$/i;
  const taken = new Set(areas.map(({ slug }) => slug.toLowerCase()));
  const sections = new Map<string, Section>();
  for (const area of areas) {
    sections.set(area.name, {
      ...area,
      page: `${reserved.test(area.slug) ? claimName(`${area.slug}-hooks`, taken, "-") : area.slug}.md`,
      hooks: [],
    });
  }
  for (const hook of hooks) sections.get(hook.area)?.hooks.push(hook);
  return [...sections.values()];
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
  const { model, options, sections, linkTo } = book;
  const contents = contentsOf(book);
  const general = overviewOf(model);
  const linked = (name: string): object => ({ name, link: linkTo(name) });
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
    text: async () => fill("overview", { ...context, ...(await contents.read()) }, options.templates, linkTo),
  };
}

function guidePage(guide: Guide, { linkTo }: Book): Page {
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

function areaPage({ hooks, ...area }: Section, { model, options, linkTo, links }: Book): Page {
  const inputs = [area, viewInputs(hooks, model, options)];
  const make = (): Promise<string> =>
    fill(
      "area",
      { ...area, hooks: hooks.map((hook) => hookView(hook, model, options)) },
      options.templates,
      linkTo,
    );
  return {
    path: area.page,
    inputs,
    text: () => areaTexts.get(model, [inputs, links, [...options.templates]], make),
  };
}

function schemas({ model, options, linkTo }: Book): Page {
  let made: Promise<string> | undefined;
  return {
    path: schemasPage,
    inputs: model.schemas,
    text: () => (made ??= fill("schemas", { schemas: schemaViews(model) }, options.templates, linkTo)),
  };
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

function fileOf(page: Page, { links }: Book): OutputFile {
  return {
    path: `docs/${page.path}`,
    inputs: [page.inputs, links],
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
  return {
    path: "docs/llms-full.txt",
    format: false,
    async render() {
      const texts: string[] = [];
      for (const page of pages) {
        const bare = (await page.text()).replace(frontMatter, "").replace(/^<a id=".*"><\/a>$|&ensp;/gm, "");
        texts.push(`<!-- ${encodeURI(page.path)} -->\n\n${tidied(bare)}\n`);
      }
      return texts.join("\n");
    },
  };
}
