import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { readFileSync } from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import { createHost } from "../../../generated/server.js";
import { describeInBrowser } from "../../support/browser.js";
import { cliPath, createProject, generatedProject, repository } from "../../support/project.js";
import { awkwardCatalog, awkwardTextShown, catalogOf, object, text } from "../awkward-catalog.js";
import { markdownProject } from "./markdown-catalog.js";
import { heading, listed, phone, siteOpener, visitAll } from "./site-reader.js";

const outputs = ["site"] as const;
const reference = createProject();
await reference.generate({ spec: `${repository}spec`, outputs: ["site", "python"] });
const withMarkdown = createProject(markdownProject);
await withMarkdown.generate();

describeInBrowser("the reference page", () => {
  const open = siteOpener();

  it("lists 111 hooks, ranks them as the runtime does, and finds a field", async () => {
    const page = await open(reference);
    expect(await listed(page)).toHaveLength(111);
    const host = await createHost({});
    onTestFinished(() => host.close());
    for (const [query, first] of [
      ["highlight text", "docs.setSelection"],
      ["spam", "comment:moderate"],
      ["open a website", "browser.navigate"],
      ["take a screnshot", "browser.screenshot"],
    ]) {
      await page.getByRole("searchbox").fill(query);
      const ranked = (await host.client().hooks.search(query)).map(({ name }) => name);
      expect(await listed(page)).toEqual(ranked);
      expect(ranked[0]).toBe(first);
    }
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
    expect(await page.getByRole("status").textContent()).toBe("1 of 111 hooks");
    await page.getByRole("button", { name: "Clear" }).click();
    expect(await listed(page)).toHaveLength(111);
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

  it("shows the catalog's HTML as text", async () => {
    const page = await open(await generatedProject(awkwardCatalog, { outputs }), "#odd.text");
    expect(await page.locator(".lead").innerText()).toBe(awkwardTextShown);
    expect(await page.locator(".brand b").textContent()).toBe("odd <i>&</i>");
    expect(await page.locator('meta[name="description"]').getAttribute("content")).toBe(
      awkwardTextShown.replace("\n", " "),
    );
    expect(await visitAll(page, () => document.querySelector("img, main script"))).toEqual([]);
  });

  it("renders Markdown, links the names of hooks, and runs and loads nothing", async () => {
    const page = await open(withMarkdown, "#posts.get");
    const texts = (selector) => page.locator(`.lead ${selector}`).allTextContents();
    expect(await texts(":is(strong, h2, ol li, td, s)")).toEqual([
      "published",
      "Limits",
      "First",
      "Second",
      "Free",
      "1|2",
      "an hour",
    ]);
    expect(await texts("pre")).toEqual([expect.stringContaining('"<p1>"')]);
    expect(await texts("a")).toEqual(["its id", "posts.list", "posts.viewed"]);
    await page.locator(".lead").getByRole("link", { name: "posts.viewed" }).click();
    await heading(page).toBe("posts.viewed");
    const isUnsafe = () =>
      document.querySelector("main script, img:not([src^='data:image/png'][alt='The flow'])") ??
      [...document.links].find(
        (link) => link.protocol !== "https:" && /^[^/#]*:/.test(link.getAttribute("href")!),
      );
    expect(await visitAll(page, isUnsafe)).toEqual([]);
  });

  it("publishes guides with their images, links and headings, and searches them", async () => {
    const page = await open(withMarkdown);
    await page.getByRole("link", { name: "Getting started" }).click();
    await expect
      .poll(() => page.getByAltText("The flow").evaluate((image: HTMLImageElement) => image.naturalWidth))
      .toBe(1);
    await page.getByRole("link", { name: "on refunds" }).click();
    await heading(page).toBe("refunds");
    await page.reload();
    const { y } = (await page.getByRole("heading", { name: "Partial refunds" }).boundingBox())!;
    expect([y > 56, y < 200]).toEqual([true, true]);
    await page.getByRole("link", { name: "Back" }).click();
    await heading(page).toBe("Getting started");
    await page.getByRole("searchbox").fill("release");
    await page.locator("#guides").getByRole("link").click();
    await heading(page).toBe("Release: notes");
  });

  it("starts a host's hook with its handler, and keeps the reader's language", async () => {
    const page = await open(reference, "#product.price");
    const titles = () => page.locator(".examples :is(figcaption > span, h2)").allTextContents();
    expect(await titles()).toEqual(["Handle", "How the host fires it"]);
    await page.getByRole("button", { name: "Python" }).click();
    await page.getByRole("link", { name: "browser.click" }).click();
    await heading(page).toBe("browser.click");
    expect(await titles()).toEqual(["Invoke", "Try it", "Call from a plugin", "Handle"]);
    expect(await page.locator("pre").first().textContent()).toContain("result = client.browser.click(");
  });

  /** Presses Send, and gives what the page then says. */
  async function send(page) {
    await page.getByRole("button", { name: "Send" }).click();
    await page.locator(".answer :is(figure, .problem)").waitFor();
    return page.locator(".answer").textContent();
  }

  /** Starts a mock for one test, and gives its address. */
  async function mockOf(spec: string) {
    const flags = ["--port", "0", "--allow-origin", "null"];
    const mock = spawn(process.execPath, [cliPath, "mock", spec, ...flags]);
    onTestFinished(() => void mock.kill());
    let printed = "";
    mock.stdout.on("data", (chunk) => (printed += chunk));
    await expect.poll(() => printed, { timeout: 50_000 }).toContain("/mcp");
    return /http:\S+\/hooks/.exec(printed)![0];
  }

  it("tries a hook against hookspec mock", async () => {
    const address = await mockOf(`${repository}spec`);
    const page = await open(reference, "#docs.createDoc", {}, address);
    await page.getByLabel("Address").fill(address);
    expect(await send(page)).toMatch(/^200 OK.*"path": "notes\/ideas.md"/s);
    await page.getByLabel("Body").fill("{}");
    expect(await send(page)).toMatch(/^400 .*InvalidParams/s);
    await page.getByLabel("Body").fill("{");
    expect(await send(page)).toContain("The body is not JSON");
  });

  it("prefills a body that the host takes, for a hook with no example", async () => {
    const input = object({
      to: { ...text, format: "email" },
      tags: { type: "array", items: text, minItems: 1 },
    });
    const project = await generatedProject(catalogOf({ "mail.send": { input } }), { outputs });
    const address = await mockOf(project.path("spec"));
    const page = await open(project, "#mail.send", {}, address);
    await page.getByLabel("Address").fill(address);
    expect(await send(page)).toMatch(/^200 OK/);
  });

  it("sends the token only to the reader's address, and stores it nowhere", async () => {
    const seen: unknown[] = [];
    const server = createServer(({ method, url, headers }, response) => {
      if (method === "POST") seen.push([url, headers.authorization, headers["x-tenant-id"]]);
      const cors = { "access-control-allow-origin": "*", "access-control-allow-headers": "*, authorization" };
      const isMoved = method === "POST" && url!.startsWith("/moved");
      response.writeHead(isMoved ? 307 : 200, { ...cors, location: "/elsewhere" }).end("<img src=x>");
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close().closeAllConnections());
    const address = `http://127.0.0.1:${(server.address() as { port: number }).port}`;
    const page = await open(reference, "#browser.list", {}, address);
    await page.getByLabel("Address").fill(`${address}/api/`);
    await page.getByLabel("Token").fill("s3cret");
    await page.getByLabel("Tenant").fill("acme");
    await page.getByRole("link", { name: "browser.click" }).click();
    await heading(page).toBe("browser.click");
    expect(await send(page)).toContain("<img src=x>");
    await page.getByLabel("Address").fill(`${address}/moved`);
    expect(await send(page)).toContain("hookspec mock --allow-origin null");
    await page.getByLabel("Address").fill("javascript:alert(1)");
    expect(await send(page)).toContain("The address must start with");
    expect(seen).toEqual(
      ["/api", "/moved"].map((prefix) => [`${prefix}/hooks/browser.click`, "Bearer s3cret", "acme"]),
    );

    const kept = () =>
      JSON.stringify([localStorage, sessionStorage, location.href, history.state, document.body.outerHTML]);
    expect(await page.evaluate(kept)).not.toContain("s3cret");
    await page.reload();
    expect(await page.getByLabel("Token").inputValue()).toBe("");
  });

  it.each([
    ["light", {}, reference, ["#/", "#browser.click", "#/guides/write-a-plugin"]],
    ["dark", phone, withMarkdown, ["#posts.get", "#/use-cases", "?q=post"]],
  ])("passes axe-core in the %s theme", async (colorScheme, device, project, suffixes) => {
    const axe = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
    for (const suffix of suffixes) {
      const page = await open(project, suffix, { colorScheme, ...device });
      const check =
        "axe.run({ resultTypes: ['violations'] }).then(({ violations }) => violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => [id, html])))";
      expect(await page.evaluate(`${axe};${check}`)).toEqual([]);
    }
  });
});
