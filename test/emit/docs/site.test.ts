import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect, it } from "vitest";
import { describeInBrowser, launchBrowser } from "../../support/browser.js";
import { createProject, generatedProject, repository } from "../../support/project.js";
import { awkwardCatalog, awkwardText, catalogOf, object, text } from "../awkward-catalog.js";

const outputs = ["site"] as const;
const reference = createProject();
await reference.generate({ spec: `${repository}spec`, outputs });
const phone = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

describeInBrowser("the reference page", () => {
  let browser: Browser;
  let trouble: string[] = [];
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser.close());
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    const seen = trouble;
    trouble = [];
    if (seen.length > 0) throw new Error(seen.join("\n"));
  });

  /** Opens a project's page. An error, a dialog or a request for anything else fails the test. */
  async function open(project, suffix = "", options = {}) {
    const url = pathToFileURL(project.path("generated/docs/index.html")).href;
    const page = await browser.newPage(options);
    page.on("pageerror", (error) => trouble.push(error.message));
    page.on("console", (message) => message.type() === "error" && trouble.push(message.text()));
    page.on("dialog", (dialog) => trouble.push(dialog.message()));
    page.on("request", (request) => request.url().startsWith(url) || trouble.push(request.url()));
    await page.goto(url + suffix);
    return page;
  }
  const listed = (page) => page.locator("#results a").evaluateAll((links) => links.map((link) => link.title));
  const heading = (page) => expect.poll(() => page.locator("h1").textContent(), { timeout: 30_000 });

  /** Goes to every hook, area and schema, and gives what `look` finds wrong there. */
  const visitAll = (page, look: () => unknown) =>
    page.evaluate(`(async () => {
      const { hooks, areas, schemas } = JSON.parse(document.getElementById("catalog").textContent);
      const routes = [
        ...hooks.map(({ name }) => name),
        ...areas.map(({ name }) => "/areas/" + name),
        ...schemas.map(({ name }) => "/schemas/" + name),
        "/schemas", "/capabilities", "/errors", "/",
      ];
      const wrong = [];
      for (const route of routes) {
        location.hash = route;
        await new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
        if (document.title.startsWith("Not found") || (${String(look)})()) wrong.push(route);
      }
      return wrong;
    })()`);

  it("lists 102 hooks, and searches names before descriptions and fields", async () => {
    const page = await open(reference);
    expect(await listed(page)).toHaveLength(102);
    await page.getByRole("searchbox").fill("EMAIL send");
    expect((await listed(page)).slice(0, 2)).toEqual(["email:beforeSend", "email:afterSend"]);
    await page.getByRole("searchbox").fill("priorApprovedCount");
    expect(await listed(page)).toEqual(["comment:moderate"]);
    await page.getByRole("searchbox").fill("(.*[");
    expect(await page.locator("#results").textContent()).toBe("No hook matches.");
  });

  it("filters by kind and capability, and keeps the filters in its address", async () => {
    const page = await open(reference);
    await page.getByRole("button", { name: "provider" }).click();
    expect(await listed(page)).toEqual(["email:deliver", "comment:moderate"]);
    await page.getByLabel("Filter by capability").selectOption("read:users");
    await page.reload();
    expect(await listed(page)).toEqual(["comment:moderate"]);
    expect(await page.getByRole("status").textContent()).toBe("1 of 102 hooks");
    await page.getByRole("button", { name: "Clear" }).click();
    expect(await listed(page)).toHaveLength(102);
  });

  it("opens a deep link, follows a type to its schema and goes back", async () => {
    const page = await open(reference, "#email%3AbeforeSend");
    await heading(page).toBe("email:beforeSend");
    expect(await page.getByRole("row", { name: /message\.\s?subject/ }).textContent()).toContain(
      "The subject line.",
    );
    await page.getByRole("link", { name: "EmailMessage" }).click();
    await heading(page).toBe("EmailMessage");
    await page.goBack();
    await heading(page).toBe("email:beforeSend");
  });

  it.each(["#gone.hook", "#%E0%A4", "#constructor"])("says that there is nothing at %s", async (hash) => {
    const page = await open(reference, hash);
    expect(await page.locator("h1").textContent()).toBe("Not found");
  });

  it("copies an example", async () => {
    const page = await open(reference, "#docs.createDoc", {
      permissions: ["clipboard-read", "clipboard-write"],
    });
    await page.getByRole("button", { name: "Copy" }).first().click();
    await page.getByRole("button", { name: "Copied" }).waitFor();
    const copied = await page.evaluate(() => navigator.clipboard.readText());
    expect(copied).toContain("await client.docs.createDoc(");
    expect(copied).toBe(await page.locator("pre").first().textContent());
  });

  it("works by keyboard alone", async () => {
    const page = await open(reference);
    await page.keyboard.press("/");
    await page.keyboard.type("order.");
    const [first, second] = await listed(page);
    for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
    await heading(page).toBe(second);
    expect(await page.evaluate(() => document.activeElement?.id)).toBe("main");
    for (const key of ["Control+k", "Enter"]) await page.keyboard.press(key);
    await heading(page).toBe(first);
    expect(await page.locator('#results [tabindex="0"]').count()).toBe(1);
  });

  it("follows the system's theme until the reader chooses one", async () => {
    const page = await open(reference, "", { colorScheme: "dark" });
    const isDark = () =>
      page.evaluate(() => parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 128);
    expect(await isDark()).toBe(true);
    await page.getByRole("button", { name: "Dark theme", pressed: true }).click();
    await page.reload();
    expect(await isDark()).toBe(false);
  });

  it("fits every page on a phone, with the list behind a button", async () => {
    const page = await open(reference, "", phone);
    expect(await visitAll(page, () => document.documentElement.scrollWidth > 360)).toEqual([]);
    expect(await page.getByRole("navigation").isVisible()).toBe(false);
    await page.getByRole("button", { name: "Hooks and filters" }).tap();
    await page.locator("#results a").first().tap();
    await heading(page).toBe((await listed(page))[0]);
    expect(await page.getByRole("navigation").isVisible()).toBe(false);
  });

  it("shows the catalog's text as text", async () => {
    const page = await open(await generatedProject(awkwardCatalog, { outputs }), "#odd.text");
    expect(await page.locator(".lead").textContent()).toBe(awkwardText);
    expect(await page.locator(".brand b").textContent()).toBe("odd <i>&</i>");
    expect(await page.locator('meta[name="description"]').getAttribute("content")).toBe(awkwardText);
    expect(await visitAll(page, () => document.querySelector("img, main script"))).toEqual([]);
  });

  it("searches 1,000 hooks, and builds only the one that is showing", async () => {
    const hook = (n) => [`area${Math.floor(n / 20)}.hook${n}`, { input: object({ [`field${n}x`]: text }) }];
    const catalog = catalogOf(Object.fromEntries(Array.from({ length: 1000 }, (_, n) => hook(n))));
    const page = await open(await generatedProject(catalog, { outputs }), "#area9.hook199");
    await heading(page).toBe("area9.hook199");
    expect(await listed(page)).toHaveLength(1000);
    expect(await page.locator("*").count()).toBeLessThan(4000);
    const isInView = (link) => link.getBoundingClientRect().bottom <= innerHeight;
    expect(await page.locator("#results [aria-current]").evaluate(isInView)).toBe(true);
    await page.getByRole("searchbox").fill("field777x");
    expect(await listed(page)).toEqual(["area38.hook777"]);
  });
});
