import { posix } from "node:path";
import { marked } from "marked";
import { check } from "prettier";
import { describe, expect, it } from "vitest";
import { errorCodes } from "../../../runtime/contract/error-codes.js";
import { createProject, generatedProject, repository } from "../../support/project.js";
import { awkwardCatalog, awkwardTextShown, catalogOf, object, ref, text } from "../awkward-catalog.js";

const awkward = await generatedProject(awkwardCatalog, { outputs: ["docs", "site"] });
const reference = createProject();
await reference.generate({ spec: `${repository}spec`, outputs: ["docs"] });

const pagesOf = (project): Record<string, string> =>
  Object.fromEntries(
    Object.entries<string>(project.snapshot("generated/docs")).filter(([name]) => name.endsWith(".md")),
  );
const pages = pagesOf(awkward);

const entities = { lt: "<", gt: ">", amp: "&", quot: '"', "#39": "'", ensp: "" };
const shown = (html) =>
  html
    .replaceAll("<br>", "\n")
    .replace(/<[^>]+>/g, "")
    .replace(/&(lt|gt|amp|quot|#39|ensp);/g, (_, name) => entities[name]);

/** The cells of every table on a page, as a reader sees them. */
const rowsOf = (page) =>
  [...(marked.parse(page) as string).matchAll(/<tr>(.*?)<\/tr>/gs)].map(([, row = ""]) =>
    [...row.matchAll(/<t[dh][^>]*>(.*?)<\/t[dh]>/gs)].map(([, cell]) => shown(cell).trim()),
  );

/** The field table of a hook that has this input. */
async function fieldsOf(input, schemas = {}) {
  const project = await generatedProject(catalogOf({ "a.b": { input } }, { schemas }), { outputs: ["docs"] });
  return rowsOf(project.read("generated/docs/a.md").split("### Input")[1]).slice(1);
}

describe("the overview", () => {
  const rows = rowsOf(pages["README.md"]);

  it("has a row per hook with its kind, what it can change, whether it is exclusive, and its permissions", () => {
    expect(rows.filter((row) => row.length === 6)).toHaveLength(Object.keys(awkwardCatalog.hooks).length + 1);
    expect(rows).toContainEqual(["posts.get", "call", "Its own result", "Yes", "posts:read", "Host only"]);
    expect(rows).toContainEqual([
      "post:beforeSend",
      "filter",
      "post, or cancels",
      "No",
      "posts:read",
      "posts:write",
    ]);
    expect(rows).toContainEqual(["plugin:install", "action", "Nothing", "No", "The runtime", "Anyone"]);
  });

  it("says what each capability unlocks", () => {
    const section = shown(
      marked.parse(pages["README.md"]!.split("### `posts:write`")[1]!.split("\n## ")[0]!),
    );
    expect(section).toMatch(/Needed to handle .*post:saved/);
    expect(section).toContain("Needed to invoke open actions");
    expect(section).not.toContain("posts.get");
  });

  it("says where each hook fires, if it is asked to", async () => {
    const project = createProject({
      "spec/hooks.json": catalogOf({ "a.fired": { kind: "action" }, "a.idle": { kind: "action" } }),
      "hookspec.config.yaml": "firedAt: true\noutputs: [code, docs]\n",
      "tsconfig.json": { compilerOptions: { module: "NodeNext", lib: ["ES2023"], types: [] } },
      "src/app.ts": `import { createHost } from "../generated/server.js";\n(await createHost({})).invoke("a.fired");\n`,
    });
    await project.generate();
    const table = rowsOf(project.read("generated/docs/README.md")).filter((row) => row.length === 7);
    expect(table.map((row) => row[6])).toEqual(["Where it fires", "src/app.ts:2", "Not found"]);
    expect(rowsOf(project.read("generated/docs/a.md"))).toContainEqual(["Fired at", "src/app.ts:2"]);
  });

  it("lists every error", () => {
    for (const [code, { statuses, meaning }] of Object.entries(errorCodes)) {
      expect(rows).toContainEqual([code, statuses.join(", "), meaning]);
    }
  });
});

describe("the pages", () => {
  it("of areas give way to README.md, index.html and schemas.md, even on a disk that ignores case", () => {
    const names = Object.keys(pages).map((name) => name.toLowerCase());
    expect(new Set(names).size).toBe(names.length);
    expect(names).not.toContain("index.md");
    for (const name of ["readme.get", "index.get", "schemas.get"]) {
      const holders = Object.keys(pages).filter((page) => pages[page]!.includes(`## \`${name}\``));
      expect(holders).toEqual([expect.stringMatching(/hooks|\d/)]);
    }
  });

  it.each([
    ["reference", reference],
    ["awkward", awkward],
  ])("of the %s catalog link only to what exists", (_, project) => {
    const all = pagesOf(project);
    const links = Object.entries(all).flatMap(([name, page]) =>
      [...(marked.parse(page) as string).matchAll(/href="([^"#]*)#?([^"]*)"/g)].map(([, file, anchor]) => [
        file && !file.startsWith("http") ? posix.join(name, "..", file) : file || name,
        anchor,
      ]),
    );
    const exists = ([file, anchor]: (string | undefined)[]) => {
      const page = all[file!];
      return (
        page &&
        (!anchor || page.includes(`id="${anchor}"`) || page.toLowerCase().includes(`\n## ${anchor}\n`))
      );
    };
    expect(links.length).toBeGreaterThan(80);
    expect(links.filter((link) => !/^(http|f$|guides\/f$)/.test(link[0]!) && !exists(link))).toEqual([]);
  });

  it("show the catalog's HTML as text, and keep table cells whole", () => {
    const html = marked.parse(Object.values(pages).join("\n")) as string;
    expect(html).not.toMatch(/<(b|i|img|\/script)\b/);
    expect(shown(marked.parse(pages["odd.md"]!))).toContain(`\n${awkwardTextShown}\n`);
    expect(rowsOf(pages["odd.md"])).toContainEqual([
      '["a|b"]',
      "string",
      "Yes",
      `${awkwardTextShown} Matches ^(a|\\|\`)$.`,
    ]);
  });

  it("give a hook's defaults", () => {
    expect(rowsOf(pages["post.md"])).toEqual(
      expect.arrayContaining([
        ["Priority", "100, lowest first"],
        ["Timeout", "5000 ms per handler"],
        ["On failure", "continue: logged and passed over"],
        ["No return", "error: a handler must return the value"],
        ["MCP tool", "post.beforeSave or post_beforeSave"],
      ]),
    );
  });

  it.each(["odd.md", "schemas.md", "index.html"])(
    "pass Prettier's check in any style: %s",
    async (filepath) => {
      const style = { useTabs: true, proseWrap: "always", printWidth: 40, filepath } as const;
      expect(await check(awkward.read(`generated/docs/${filepath}`), style)).toBe(true);
    },
  );
});

describe("a field table", () => {
  it("has nested fields, constraints and defaults", async () => {
    const tags = { type: "array", maxItems: 3, uniqueItems: true, items: { ...text, format: "uuid" } };
    const limit = { type: "integer", minimum: 1, maximum: 50, default: 10, description: "How many." };
    const input = object({
      page: object({ limit, tags }, { required: ["tags", "token"], additionalProperties: text }),
    });
    expect(await fieldsOf(input)).toEqual([
      ["page", "object", "Yes", ""],
      ["page.limit", "integer", "", "How many. From 1 to 50. Default 10."],
      ["page.tags", "string[]", "Yes", "At most 3 items. No item twice."],
      ["page.tags[]", "string", "", "Format uuid."],
      ["page.token", "any", "Yes", ""],
      ["page.*", "string", "", ""],
    ]);
  });

  it("heads the branches of a union by their tag", async () => {
    expect(await fieldsOf(ref("Shape"), { Shape: awkwardCatalog["schemas"].Shape })).toEqual([
      ['When kind is "circle"', "object", "", ""],
      ["kind", '"circle"', "Yes", ""],
      ["radius", "number", "Yes", "More than 0."],
      ['When kind is "path"', "object", "", ""],
      ["kind", '"path"', "Yes", ""],
      ["points", "object[]", "Yes", ""],
      ["points[].x", "number", "Yes", ""],
    ]);
  });

  it("opens a named schema once, joins a base to what extends it, and ends at recursion", async () => {
    const schemas = {
      Base: object({ id: text }, { required: [] }),
      Node: {
        allOf: [ref("Base")],
        required: ["id"],
        properties: { next: ref("Node"), level: ref("Level") },
      },
      Level: { enum: ["low", "high"], description: "How urgent." },
    };
    expect(
      await fieldsOf(object({ a: ref("Node"), b: ref("Node", { description: "Another." }) }), schemas),
    ).toEqual([
      ["a", "Node", "Yes", ""],
      ["a.id", "string", "Yes", ""],
      ["a.next", "Node", "", ""],
      ["a.level", "Level (string)", "", 'How urgent. One of "low", "high".'],
      ["b", "Node", "Yes", "Another."],
    ]);
  });

  it("gives each branch the fields of a base that they share, and a required field its base's type", async () => {
    const extended = (key) => ref("Base", { properties: { [key]: text } });
    const schemas = { Base: object({ id: text }, { required: [] }), A: extended("a"), B: extended("b") };
    const input = object({ x: { anyOf: [ref("A"), ref("B")] }, y: ref("A", { required: ["id"] }) });
    const rows = await fieldsOf(input, schemas);
    expect(rows.map(([name]) => name).join()).toBe("x,Option 1,x.id,x.a,Option 2,x.id,x.b,y,y.id");
    expect(rows.at(-1)).toEqual(["y.id", "string", "Yes", ""]);
  });

  it("names tuples, maps, nullables and enums as their types are", async () => {
    const rows = await fieldsOf(
      object({
        pair: { type: "array", prefixItems: [text], items: { type: "number" } },
        map: { type: "object", additionalProperties: { type: "number" } },
        list: { type: "array", items: { anyOf: [text, { type: "null" }] } },
        narrow: { type: ["string", "null"], enum: ["a"] },
        rule: { ...text, not: { const: "x" } },
      }),
    );
    expect(
      rows.filter(([name]) => /^\w+$/.test(name!)).map(([, type, , about]) => `${type} ${about}`.trim()),
    ).toEqual([
      "[string?, ...number[]]",
      "Record<string, number>",
      "(string | null)[]",
      '"a"',
      'string Must also fit {"not":{"const":"x"}}.',
    ]);
  });

  it("lists all of 1,000 fields", async () => {
    const properties = Object.fromEntries(Array.from({ length: 1000 }, (_, n) => [`f${n}`, text]));
    expect(await fieldsOf(object(properties))).toHaveLength(1000);
  });
});

describe("a template of the user's", () => {
  const withTemplates = (templates) =>
    createProject({
      "spec/hooks.json": catalogOf({ "a.b": { description: "x | {{y}}" } }),
      "hookspec.config.yaml": "templates: templates\noutputs: [docs, site]\n",
      ...Object.fromEntries(
        Object.entries(templates).map(([name, source]) => [`templates/${name}.hbs`, source]),
      ),
    });

  it("replaces ours, in whole pages and in parts of them", async () => {
    const project = withTemplates({
      hook: "Mine: {{cell description}}",
      site: "<h1>{{html info.name}}</h1>",
    });
    await project.generate();
    expect(project.read("generated/docs/a.md")).toContain("Mine: x \\| {{y}}");
    expect(project.read("generated/docs/index.html")).toBe("<h1>test</h1>");
  });

  it("keeps its front matter at the top", async () => {
    const project = withTemplates({ area: "---\nslug: {{slug}}\n---\n# {{cell title}}" });
    await project.generate();
    expect(project.read("generated/docs/a.md")).toMatch(/^---\nslug: a\n---\n/);
  });

  it.each(["{{#if}", "{{unknown name}}", "{{> missing}}"])(
    "is named when %s fails, and nothing is written",
    async (hook) => {
      const project = withTemplates({ hook });
      const { ok, diagnostics } = await project.generate();
      expect(ok).toBe(false);
      expect(diagnostics[0]!.message).toContain("hook.hbs");
      expect(project.exists("generated")).toBe(false);
    },
  );
});
