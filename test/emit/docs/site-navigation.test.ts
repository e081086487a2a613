import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { lint } from "hookspec";
import { expect, it } from "vitest";
import { describeInBrowser } from "../../support/browser.js";
import { createProject, repository } from "../../support/project.js";
import { catalogOf, object, ref, text } from "../awkward-catalog.js";
import { heading, listed, phone, siteOpener } from "./site-reader.js";

const filler = "Text.\n\n".repeat(60);
const pdf = Buffer.from([37, 80, 68, 70, 0, 255, 13, 10, 200]);
const reference = createProject();
await reference.generate({ spec: `${repository}spec`, outputs: ["site"] });
const shop = createProject({
  "hookspec.config.yaml": "guides: guides\noutputs: [docs, site]\n",
  "spec/hooks.json": catalogOf(
    {
      search: {},
      "orders.get": {
        description: `See [the limits](#limits).\n\n${filler}## Limits\n\n${filler}`,
        output: ref("Invoice"),
      },
      "orders.old": {
        deprecated: "Use orders.get.",
        useCases: ["Read an order"],
        permissions: { invoke: ["orders:read"] },
      },
      "orders.allow": { kind: "gate" },
      "orders.price": {
        kind: "filter",
        input: object({ total: { type: "number" } }),
        value: "total",
        cancellable: true,
      },
      "orders.find": { kind: "first" },
      "orders.list": { kind: "collect" },
      "orders.done": { kind: "action" },
    },
    {
      schemas: { Invoice: object({ id: text }), Bill: { ...text, deprecated: true } },
      capabilities: { "orders:read": "Read." },
    },
  ),
  "guides/legal/start.md": `---\ntitle: Start\n---\n[Searching](#search), [terms](terms.pdf), [billing](../billing/), and secret.txt.\n\n${filler}## Search\n\n${filler}`,
  "guides/legal/terms.pdf": pdf,
  "guides/legal/secret.txt": "Only mentioned.",
  "guides/billing/README.md":
    "---\ntitle: Billing\n---\n\nOn chargebacks,\nsee [this](refund.md), [that](../legal/start.md#serch) and [more](../legal).\n",
  "guides/billing/refunds.md":
    "[Home](..), [the catalog](../../../catalog.json), [ours](../write-a-plugin.md), [a hook](#search).",
  "guides/index.md": "# Guides",
});
const { diagnostics } = await shop.generate();

it("lint and generate warn of each dead link in a guide, with its line", async () => {
  expect((await lint({ cwd: shop.root })).diagnostics).toEqual(diagnostics);
  const at = {
    code: "broken-link",
    severity: "warning",
    file: expect.stringMatching(/README\.md$/),
    line: 6,
  };
  expect(diagnostics).toMatchObject([
    { ...at, help: 'Did you mean "refunds.md"?' },
    { ...at, help: 'Did you mean "../legal/start.md#search"?' },
    { ...at, message: 'The link "../legal" leads to no guide or file.' },
  ]);
});

it("a guide's Markdown keeps a link to its own heading, and only linked files are published", () => {
  expect(shop.read("generated/docs/guides/legal/start.md")).toContain("[Searching](#search)");
  expect(Object.keys(shop.snapshot("generated/docs/guides/legal"))).toEqual(["start.md", "terms.pdf"]);
});

it("the Markdown marks a deprecated hook wherever it lists it", () => {
  const lines = ["README.md", "orders.md"].flatMap((page) => shop.read(`generated/docs/${page}`).split("\n"));
  const listing = lines.filter((line) => line.includes("[`orders.old`]"));
  expect(listing.map((line) => line.includes("(deprecated)"))).toEqual([true, true, true, true]);
});

describeInBrowser("finding one's way on the site", () => {
  const open = siteOpener();
  const scrolled = (page) => page.evaluate(() => scrollY);
  const topOf = async (page, name) =>
    (await page.getByRole("heading", { name, exact: true }).boundingBox()).y;

  it("goes back to where the reader was in a list, also after a reload", async () => {
    const page = await open(reference, "#/use-cases");
    const link = page.locator("main a.name").last();
    await link.scrollIntoViewIfNeeded();
    const before = await scrolled(page);
    expect(before).toBeGreaterThan(500);
    await link.click();
    await expect.poll(() => scrolled(page)).toBe(0);
    await page.goBack();
    await heading(page).toBe("Which hook for what?");
    expect(await scrolled(page)).toBe(before);
    await page.reload();
    await expect.poll(() => scrolled(page)).toBe(before);
  });

  it("goes back to the list on a phone, where it was scrolled to", async () => {
    const page = await open(reference, "", phone);
    await page.getByRole("button", { name: "Hooks and filters" }).tap();
    const row = page.locator("#results a").nth(60);
    await row.scrollIntoViewIfNeeded();
    const before = await row.boundingBox();
    await row.tap();
    await heading(page).toBe(await row.getAttribute("title"));
    await page.goBack();
    await expect.poll(() => row.boundingBox()).toEqual(before);
  });

  it("keeps the address, the search box and the list in step", async () => {
    const page = await open(reference);
    await page.getByRole("searchbox").fill("email");
    const found = await listed(page);
    await page.keyboard.press("Enter");
    await heading(page).toBe(found[0]);
    await page.getByRole("searchbox").fill("cart");
    await page.goBack();
    await expect.poll(() => page.getByRole("searchbox").inputValue()).toBe("email");
    expect([new URL(page.url()).search, await listed(page)]).toEqual(["?q=email", found]);
    await page.goForward();
    await expect.poll(() => page.getByRole("searchbox").inputValue()).toBe("cart");
  });

  it.each(["#orders.get", "#/areas/orders"])(
    "follows a description's link to its own heading, from %s",
    async (start) => {
      const page = await open(shop, start);
      await page.getByRole("link", { name: "the limits" }).click();
      await heading(page).toBe("orders.get");
      expect(await topOf(page, "Limits")).toBeLessThan(200);
    },
  );

  it("takes a guide's own heading before a hook of that name", async () => {
    const page = await open(shop, "#/guides/legal/start");
    await page.getByRole("link", { name: "Searching" }).click();
    await expect.poll(() => topOf(page, "Search")).toBeLessThan(200);
    await heading(page).toBe("Start");
  });

  it("follows a guide's links to a file beside it and to a folder", async () => {
    const page = await open(shop, "#/guides/legal/start");
    const terms = await page
      .getByRole("link", { name: "terms" })
      .evaluate((link: HTMLAnchorElement) => link.href);
    expect(readFileSync(fileURLToPath(terms))).toEqual(pdf);
    await page.locator("main").getByRole("link", { name: "billing" }).click();
    await heading(page).toBe("Billing");
  });

  it.each([
    ["Invoice", "Invoice"],
    ["invoic", "Invoice"],
    ["chargebacks", "Billing"],
    ["orders:read", "Capabilities"],
    ["PermissionDenied", "Errors"],
  ])("opens what %s finds, on Enter", async (query, title) => {
    const page = await open(shop);
    await page.getByRole("searchbox").fill(query);
    await page.keyboard.press("Enter");
    await expect.poll(() => page.title()).toBe(`${title} · test`);
  });

  it.each(["#/use-cases", "#/areas/orders", "#/capabilities"])(
    "marks a deprecated hook at %s",
    async (start) => {
      const page = await open(shop, start);
      expect(await page.locator("main").textContent()).toContain("orders.old deprecated");
    },
  );

  it("marks a deprecated schema in the list of schemas, and a deprecated hook in the sidebar", async () => {
    const page = await open(shop, "#/schemas");
    expect(await page.locator("main").textContent()).toContain("Bill deprecated");
    expect(await page.getByTitle("orders.old").textContent()).toContain("deprecated");
  });

  it("says what a handler of each kind may return", async () => {
    const page = await open(shop);
    for (const [name, words] of Object.entries({
      "orders.allow": "To deny: false or { allow: false, reason?, details? }",
      "orders.price": "The new total, or nothing to leave it as it is. false cancels.",
      "orders.find": "null or nothing to let the next handler answer",
      "orders.list": "A list of items",
      "orders.done": "Any result is ignored",
      "orders.get": "The output.",
    })) {
      await page.evaluate((hash) => (location.hash = hash), name);
      await heading(page).toBe(name);
      expect(await page.locator("dt:text('A handler returns') + dd").textContent()).toContain(words);
    }
  });

  it("shows the list for an address with a filter, on a phone", async () => {
    const page = await open(shop, "?kind=gate", phone);
    await page.getByRole("link", { name: "orders.allow" }).tap();
    await heading(page).toBe("orders.allow");
    await page.reload();
    expect(await page.locator("h1").isVisible()).toBe(true);
  });
});
