import { marked } from "marked";
import { describe, expect, it } from "vitest";
import { createProject, repository } from "../../support/project.js";
import { catalogOf } from "../awkward-catalog.js";
import { markdownProject } from "./markdown-catalog.js";

const project = createProject(markdownProject);
await project.generate();

/** A page as another Markdown library renders it. */
const html = (name) =>
  (marked.parse(project.read(`generated/docs/${name}`)) as string).replace(/>\s+</g, "><");

describe("a description", () => {
  it.each([
    '<p>Fetch a <strong>published</strong> post, by <a href="https://example.com/ids_(all)">its id</a>.</p><h4>Limits</h4>',
    '<li>Use <a href="posts.md#posts.list"><code>posts.list</code></a> for many.</li>',
    '<a href="posts.md#posts.viewed">posts.viewed</a>.<ol><li>First</li><li>Second</li></ol>',
    '<td>Free</td><td align="right"><code>1|2</code></td>',
    "<blockquote><p>Cached for <del>an hour</del><em>a minute</em>.</p></blockquote>",
    "&quot;&lt;p1&gt;&quot;,\n\n\n  &quot;raw",
    "<td>One of:<br>• a <strong>slug</strong><br>• a <code>uuid</code></td>",
    // The area's table has only the first paragraph.
    "its id</a>.</td></tr>",
  ])("is Markdown: %s", (expected) => {
    expect(html("posts.md")).toContain(expected);
  });

  it.each(["bad.md", "guides/hostile.md", "llms-full.txt"])(
    "can run nothing and load nothing in %s",
    (name) => {
      const page = html(name);
      expect(page).toContain("&lt;script&gt;alert(1)");
      expect(page).not.toMatch(/<(img|script)|<!-- open/);
      const targets = [...page.matchAll(/href="([^"]*)"/g)].map(([, url]) => url);
      expect(targets).toContain("https://example.com/a.png");
      expect(targets.filter((url) => /^(?!https:)[^/#]*(:|&colon|&#)/.test(url))).toEqual([]);
    },
  );
});

it("the overview says which hook is for what", () => {
  expect(html("README.md").split("Which hook for what?")[1]).toContain(
    '<td>Show one &lt;b&gt;post&lt;/b&gt;</td><td><a href="posts.md#posts.get">',
  );
});

describe("the guides", () => {
  it("are listed by title, in the order of their paths", () => {
    expect(project.read("generated/docs/llms.txt")).toContain(`## Guides

- [Getting started](guides/2-start.md)
- [Release: notes](guides/10-release%20notes.md)
- [refunds](guides/billing/refunds.md)
- [hostile](guides/hostile.md)
- [Write a plugin](guides/write-a-plugin.md)
`);
  });

  it("link to hooks and to each other", () => {
    expect(html("guides/2-start.md")).toContain(
      '<a href="../posts.md#posts.get"><code>posts.get</code></a>, then read <a href="billing/refunds.md#partial-refunds">',
    );
    expect(html("guides/billing/refunds.md")).toContain('<a href="../../posts.md#posts.list">list</a>');
  });

  it("are made again alone after an edit, and can replace the one on plugins", async () => {
    const edited = createProject(markdownProject);
    await edited.generate();
    edited.write({ "guides/write-a-plugin.md": "# Our way" });
    edited.remove("guides/hostile.md");
    let made = 0;
    const { updated, removed } = await edited.generate({ onProgress: (done) => (made = done) });
    const names = ["README.md", "guides/write-a-plugin.md", "index.html", "llms-full.txt", "llms.txt"];
    expect(updated).toEqual(names.map((name) => `docs/${name}`));
    expect(made).toBe(updated.length);
    expect(removed).toEqual(["docs/guides/hostile.md"]);
    expect(edited.read("generated/docs/guides/write-a-plugin.md")).toContain("# Our way");
  });

  it("never include the output, even from a folder that holds it", async () => {
    const nested = createProject({
      "hookspec.config.yaml": "guides: .\noutputs: [docs]\n",
      "spec/hooks.json": catalogOf({ "a.b": {} }),
      "intro.md": "Hello.",
    });
    expect((await nested.generate()).created).toContain("docs/guides/intro.md");
    expect(await nested.generate()).toMatchObject({ created: [], updated: [] });
  });

  it("must be a folder", async () => {
    const { diagnostics } = await createProject({ "hookspec.config.yaml": "guides: none" }).generate();
    expect(diagnostics[0]!.message).toContain('"guides" must be the path of a folder that exists');
  });
});

it("a page follows a hook that it mentions to another area", async () => {
  const catalog = (area) => ({
    "spec/a.json": catalogOf({ "a.b": { description: "See `c.d`." } }),
    "spec/c.json": { area: { name: area }, hooks: { "c.d": { kind: "call", description: "D." } } },
  });
  const moved = createProject(catalog("one"));
  await moved.generate({ outputs: ["docs"] });
  moved.write(catalog("two"));
  await moved.generate({ outputs: ["docs"] });
  expect(moved.read("generated/docs/a.md")).toContain("[`c.d`](two.md#c.d)");
});

it("llms.txt leads to every page, and llms-full.txt holds them all", async () => {
  const reference = createProject();
  await reference.generate({ spec: `${repository}spec`, outputs: ["docs"] });
  const { "llms.txt": index, "llms-full.txt": whole, ...pages } = reference.snapshot("generated/docs");
  const linked = [...index.matchAll(/^- \[.*?\]\((.*?)\)/gm)].map(([, path]) => path);
  expect(new Set(linked)).toEqual(new Set([...Object.keys(pages), "llms-full.txt"]));
  const lines = new Set(whole.split("\n"));
  const wanted = Object.values(pages).flatMap((page) => page.replaceAll("&ensp;", "").split("\n"));
  expect(wanted.filter((line) => !line.startsWith("<") && !lines.has(line))).toEqual([]);
});
