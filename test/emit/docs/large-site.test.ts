import { readFileSync, statSync } from "node:fs";
import { expect, it } from "vitest";
import { describeInBrowser } from "../../support/browser.js";
import { createProject, repository } from "../../support/project.js";
import { catalogOf, object, ref, text } from "../awkward-catalog.js";
import { heading, listed, siteOpener, visitAll } from "./site-reader.js";

const names = ["Account", "Post", "PostDraft", "post", "Zone"];
const wordy = (name) => object({ note: { ...text, description: `**${name}** ${"word ".repeat(20_000)}` } });
const hook = (n) => [
  `area${Math.floor(n / 20)}.hook${n}`,
  { input: object({ [`field${n}x`]: text }), ...(n % 200 === 0 && { output: ref(names[n / 200]) }) },
];
const catalog = catalogOf(Object.fromEntries(Array.from({ length: 1000 }, (_, n) => hook(n))), {
  schemas: Object.fromEntries(names.map((name) => [name, wordy(name)])),
});
const files = { "spec/hooks.json": catalog, "hookspec.config.yaml": "outputs: [docs, site]" };
const large = createProject(files);
await large.generate();

it("splits the schemas by how their names start, and keeps each anchor of schemas.md", () => {
  const pages = large.snapshot("generated/docs");
  const links = [...pages["schemas.md"].matchAll(/<a id="(\w+)"><\/a>\[.*?\]\((.*)#\1\)/g)];
  expect(Object.fromEntries(links.map(([, name, page]) => [name, page]))).toEqual({
    Account: "schemas.a.md",
    Post: "schemas.post.md",
    PostDraft: "schemas.postd.md",
    Zone: "schemas.z.md",
    post: "schemas.post.md",
  });
  for (const [, name, page] of links) expect(pages[page]).toContain(`<a id="${name}"></a>\n\n## `);
  expect(pages["area20.md"]).toContain("(schemas.postd.md#PostDraft)");
});

it("keeps one page under a frame of the user's that does not let it load more", async () => {
  const frame = readFileSync(`${repository}generator/emit/docs/templates/site.hbs`, "utf8");
  const project = createProject({
    ...files,
    "hookspec.config.yaml": "outputs: [site]\ntemplates: templates",
    "templates/site.hbs": frame.replace(/\{\{#if isSplit\}\}.*?\{\{\/if\}\}/, ""),
  });
  expect((await project.generate()).created).toEqual(["docs/index.html"]);
  expect(project.read("generated/docs/index.html")).toContain("field777x");
});

describeInBrowser("a large catalog's site, opened from disk", () => {
  const open = siteOpener();

  it("loads only the area that is opened, and builds only the hook that is showing", async () => {
    const page = await open(large);
    const loaded: string[] = [];
    page.on("request", (request) => loaded.push(/docs\/([^?]*)/.exec(request.url())![1]));
    for (const name of ["area9.hook199", "area9.hook198"]) {
      await page.evaluate((hash) => (location.hash = hash), name);
      await heading(page).toBe(name);
    }
    expect(loaded).toEqual(["site/area.area9.js"]);
    expect(statSync(large.path("generated/docs/index.html")).size).toBeLessThan(250_000);
    expect(await listed(page)).toHaveLength(1000);
    expect(await page.locator("*").count()).toBeLessThan(4000);
    const isInView = (link) => link.getBoundingClientRect().bottom <= innerHeight;
    expect(await page.locator("#results [aria-current]").evaluate(isInView)).toBe(true);
  });

  it("searches the areas that are not loaded, even if Enter comes first", async () => {
    const page = await open(large);
    await page.getByRole("searchbox").fill("field777x");
    await page.keyboard.press("Enter");
    await heading(page).toBe("area38.hook777");
    expect(await listed(page)).toEqual(["area38.hook777"]);
  });

  it("opens a link to a schema, and says which hooks use it", async () => {
    const page = await open(large, "#/schemas/PostDraft");
    await page.locator("main").getByRole("link", { name: "area20.hook400" }).waitFor();
    expect(await page.locator("main strong").textContent()).toBe("PostDraft");
  });

  it("has every page", async () => {
    expect(await visitAll(await open(large), () => false, 25)).toEqual([]);
  });

  it("names a file that was not published", async () => {
    const page = await open(large, "", {}, "file:");
    const file = "generated/docs/site/area.area3.js";
    const content = large.read(file);
    large.remove(file);
    await page.evaluate(() => (location.hash = "area3.hook60"));
    await heading(page).toBe("Not loaded");
    expect(await page.locator(".lead").textContent()).toContain("site/area.area3.js");
    large.write({ [file]: content });
    await page.evaluate(() => (location.hash = "area3.hook61"));
    await heading(page).toBe("area3.hook61");
  });
});
