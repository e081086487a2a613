import { pathToFileURL } from "node:url";
import type { Browser } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { launchBrowser } from "../../support/browser.js";

export const phone = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

/** Starts a browser for a suite, and gives the function that opens a project's site in it. */
export function siteOpener() {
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

  /** Opens a project's page. An error, a dialog or a request for anything but the site and `host` fails the test. */
  return async function open(project, suffix = "", options = {}, host = "") {
    const url = pathToFileURL(project.path("generated/docs/index.html")).href;
    const page = await browser.newPage(options);
    page.on("pageerror", (error) => trouble.push(error.message));
    page.on("console", (message) => message.type() === "error" && !host && trouble.push(message.text()));
    page.on("dialog", (dialog) => trouble.push(dialog.message()));
    page.on(
      "request",
      (request) =>
        [url, url.replace("index.html", "site/"), host || url].some((start) =>
          request.url().startsWith(start),
        ) || trouble.push(request.url()),
    );
    await page.goto(url + suffix);
    return page;
  };
}

export const listed = (page) =>
  page.locator("#results a").evaluateAll((links) => links.map((link) => link.title));
export const heading = (page) => expect.poll(() => page.locator("h1").textContent(), { timeout: 30_000 });

/** Goes to every hook, area, schema and guide, and gives what `look` finds wrong there. */
export const visitAll = (page, look: () => unknown, everyNth = 1) =>
  page.evaluate(`(async () => {
      const { hooks, areas, schemas, guides } = JSON.parse(document.getElementById("catalog").textContent);
      const routes = [
        ...hooks.filter((_, index) => index % ${everyNth} === 0).map(({ name }) => name),
        ...areas.map(({ name }) => "/areas/" + name),
        ...schemas.map(({ name }) => "/schemas/" + name),
        ...guides.map(({ path }) => "/guides/" + path.slice(0, -3)),
        "/use-cases", "/schemas", "/capabilities", "/errors", "/",
      ];
      const wrong = [];
      for (const route of routes) {
        location.hash = route;
        await new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
        while (!document.querySelector("main article")) await new Promise((resolve) => setTimeout(resolve, 5));
        if (/^Not (found|loaded)/.test(document.title) || (${String(look)})()) wrong.push(route);
      }
      return wrong;
    })()`);
