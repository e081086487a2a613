import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { toNodeHandler } from "hookspec/node";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { consoleOf } from "./support.js";

const axe = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** What axe-core finds, and what is wider than the screen, at a phone's width and a desk's, in each of some themes. */
export async function flawsOf(page, themes = ["light", "dark"]) {
  await page.evaluate(`if (!window.axe) { ${axe} }`);
  const found = [];
  for (const width of [360, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    if (await page.evaluate("document.documentElement.scrollWidth > innerWidth"))
      found.push(`wider than ${width}`);
    for (const colorScheme of themes) {
      await page.emulateMedia({ colorScheme });
      const { passes, violations } = await page.evaluate("axe.run({ preload: false })");
      expect(passes.map(({ id }) => id)).toContain("color-contrast");
      for (const { id, nodes } of violations)
        found.push(`${width} ${colorScheme} ${id}: ${nodes.map(({ target }) => target).join(", ")}`);
    }
  }
  return found;
}

/** Serves a handler of requests on loopback until the test ends, and gives its origin. */
export async function serve(handler) {
  const server = createServer(toNodeHandler(handler)).listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** Starts one browser for a suite, and gives the way to open a console in it as the administrator of `acme`. */
export function consolePages() {
  let browser, context;
  beforeAll(async () => {
    browser = await launchBrowser();
    context = await browser.newContext();
    await context.addCookies([{ name: "admin", value: "acme", url: "http://127.0.0.1" }]);
  });
  afterAll(() => browser?.close());

  return async function open(hostOrHandler, route = "", options = {}) {
    const handler =
      typeof hostOrHandler === "function" ? hostOrHandler : consoleOf(hostOrHandler, options).handler;
    const address = `${await serve(handler)}/admin`;
    const page = await context.newPage();
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(`${address}#${route}`);
    const button = (name, scope = page) => scope.getByRole("button", { name, exact: true });
    const dialog = page.getByRole("dialog");
    return {
      page,
      dialog,
      button,
      click: (name, scope = page) => button(name, scope).first().click(),
      confirm: (name) => button(name, dialog).click(),
      shows: (text, scope = page) => scope.getByText(text).first().waitFor(),
      follow: (name, scope = page) => scope.getByRole("link", { name, exact: true }).first().click(),
      go: (next) => page.goto(`${address}#${next}`),
      text: () => page.locator("main").innerText(),
      choose: (text) =>
        page
          .locator("input[type=file]")
          .setInputFiles({ name: "a.json", mimeType: "text/plain", buffer: Buffer.from(text) }),
    };
  };
}
