import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { pack } from "hookspec";
import { uploadedPlugins } from "hookspec/console";
import { toNodeHandler } from "hookspec/node";
import { sandboxedPlugin } from "hookspec/sandbox";
import { sqliteStore } from "hookspec/sqlite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createHost } from "../../generated/server.js";
import { describeInBrowser, launchBrowser } from "../support/browser.js";
import { createProject, repository } from "../support/project.js";
import { eventually } from "../support/stores.js";
import { flawsOf } from "./page-support.js";
import { consoleOf, secretKeys } from "./support.js";

const markup = `<img src=x onerror="document.title='run'"></script><b>${"long".repeat(30)}</b>`;
const secret = "sk-0123456789";

/** Every text that a plugin can put on the page is markup, and it has each form of setting. */
const wordy = {
  id: "wordy",
  version: "1.0.0",
  name: markup,
  author: markup,
  description: markup,
  homepage: `https://example.com/${"long".repeat(30)}`,
  capabilities: ["email:provide"],
  allowedHosts: ["*.example.com"],
  settings: {
    text: { type: "string", title: markup, description: markup, default: markup },
    mode: { type: "string", title: "Mode", enum: ["fast", markup], default: "fast" },
    loud: { type: "boolean", title: "Loud", default: true },
    ratio: { type: "number", title: "Ratio" },
  },
  hooks: {
    "plugin:activate": (_, ctx) => ctx.cron.schedule("yearly", { schedule: "@yearly" }),
    cron: () => {},
    "email:deliver": () => {},
    "content:beforeDelete": () => Promise.reject(new Error(markup)),
    dvp_register_health_checks: () => [{ checkId: "c", name: markup, intervalMs: 60_000 }],
    dvp_execute_health_check: () => ({ status: "degraded", message: markup }),
  },
};

describeInBrowser("the console's page", () => {
  const folder = createProject();
  const fileOf = (version) => folder.path(`loyalty-${version}.plugin.json`);
  const servers = [];
  const faults = [];
  const answers = [];
  // Two nodes on one database. The console is on the first, and the app's hooks are fired on the second.
  let first, second, address, browser, page;

  const node = async () =>
    createHost({
      store: await sqliteStore(folder.path("hooks.db")),
      plugins: [wordy],
      uploads: uploadedPlugins({ load: (file) => sandboxedPlugin(file) }),
      requireConsent: true,
      secretKeys,
      logger: { debug() {}, info() {}, warn() {}, error() {} },
    });

  async function serve(listener) {
    const server = createServer(listener).listen(0, "127.0.0.1");
    servers.push(server);
    await once(server, "listening");
    return `http://127.0.0.1:${server.address().port}`;
  }

  async function signIn(tenants, route = "") {
    const context = await browser.newContext();
    await context.addCookies([{ name: "admin", value: tenants, url: address }]);
    const opened = await context.newPage();
    opened.on("pageerror", (error) => faults.push(error.message));
    opened.on("console", (line) => /Content Security|Trusted/.test(line.text()) && faults.push(line.text()));
    opened.on(
      "request",
      (request) => request.url().startsWith(`${address}/admin`) || faults.push(request.url()),
    );
    await opened.goto(`${address}/admin${route}`);
    return opened;
  }

  const click = (name, scope = page) => scope.getByRole("button", { name, exact: true }).click();
  const shows = (text, scope = page) => scope.getByText(text).first().waitFor();
  const follow = (name) => page.getByRole("link", { name, exact: true }).click();
  const choose = (files) => page.locator("input[type=file]").setInputFiles(files);
  const fire = (hook, input, tenant = "acme") => second.invoke(hook, input, { tenant });
  const points = (tenant?) => fire("dvp_command_failed", { command: { type: "points" }, error: "" }, tenant);
  const flaws = () => flawsOf(page);

  beforeAll(async () => {
    for (const version of [1, 2]) {
      const entry = join(repository, `examples/third-party/loyalty-${version}.ts`);
      await pack({ entry, out: fileOf(version) });
    }
    [first, second, browser] = [await node(), await node(), await launchBrowser()];
    const { handler } = consoleOf(first);
    address = await serve(
      toNodeHandler(async (request) => {
        const response = await handler(request);
        answers.push({ url: request.url, status: response.status, text: await response.clone().text() });
        return response;
      }),
    );
    page = await signIn("acme");
  });

  afterAll(async () => {
    await browser?.close();
    for (const server of servers) server.close();
    await Promise.all([first?.close(), second?.close()]);
  });

  test("says why a file is no plugin, and installs nothing on Cancel", async () => {
    await choose({ name: "notes.json", mimeType: "application/json", buffer: Buffer.from("{}") });
    await shows("it was not written by `hookspec pack`");
    expect(await flaws()).toEqual([]);
    await click("Dismiss");
    await choose(fileOf(1));
    await click("Cancel");
    expect((await first.plugins.list({ tenant: "acme" })).map(({ id }) => id)).toEqual(["wordy"]);
  });

  test("installs a packed file after consent in the catalog's words, and another node runs it", async () => {
    await choose(fileOf(1));
    await shows("Hear about customers, carts, orders, payments and stock.", page.getByRole("dialog"));
    expect(await flaws()).toEqual([]);
    await click("Allow and install");
    await shows("Needs a value for: License key.");
    await eventually(async () => expect(await points()).toBe("Points: 0."));
    // This run fails for lack of the key, and is retried below.
    await fire("order.paid", { orderId: "o1", amount: 3 });
    await eventually(async () =>
      expect(await first.tasks.runs({ tenant: "acme", status: "failed" })).toHaveLength(1),
    );
  });

  test("puts errors beside their fields, and takes a secret that the plugin then uses", async () => {
    const [key, rate] = [page.getByLabel("License key"), page.getByLabel("Points per unit spent")];
    await rate.fill("500");
    await click("Save settings");
    await shows("Must be at most 100.", page.locator(".field", { has: rate }));
    expect(await flaws()).toEqual([]);
    await key.fill(secret);
    await rate.fill("20");
    await click("Save settings");
    await shows("A value is stored.");
    expect(await key.inputValue()).toBe("");

    await fire("order.paid", { orderId: "o2", amount: 5 });
    await follow("Tasks");
    await shows("Succeeded", page.locator("li", { hasText: "Loyalty Points" }));
    expect(await points()).toBe("Points: 100.");
  });

  test("shows what is new in an update, which runs only after consent", async () => {
    await follow("Plugins");
    await follow("Loyalty Points");
    await page.getByRole("button", { name: "Update" }).waitFor();
    await choose(fileOf(2));
    const added = page.locator("dialog .permissions.new small code");
    await shows("New in this version");
    expect(await added.allTextContents()).toEqual(["events.filter", "cart.total"]);
    expect(await flaws()).toEqual([]);
    expect(await fire("cart.total", { total: 10 })).toEqual({ total: 10 });
    await click("Allow and update");
    await shows("Updated to Loyalty Points 2.0.0.");
    await eventually(async () =>
      expect(await fire("cart.total", { total: 10 })).toEqual({ total: 9, discount: 1 }),
    );
  });

  test("retries the failed run, with the secret that the older version was given", async () => {
    await follow("Tasks");
    await shows("Set the license key, and then retry this run.");
    expect(await flaws()).toEqual([]);
    await click("Retry order.paid");
    await eventually(async () => expect(await points()).toBe("Points: 160."));
  });

  test("shows another tenant's administrator none of it, whatever the address says", async () => {
    const other = await signIn("globex");
    expect(await other.getByRole("combobox", { name: "Tenant" }).textContent()).toBe("globex");
    for (const [route, text] of [
      ["view=plugins", "1.0.0 · by"],
      ["view=tasks", "yearly"],
      ["view=explain&hook=order.paid", "Nothing handles this hook here."],
      ["tenant=acme", "You do not administer the tenant “acme”."],
    ]) {
      await other.goto(`${address}/admin#${route}`);
      await shows(text, other);
      await other.locator(".loading").first().waitFor({ state: "detached" });
      expect(await other.locator("#app").textContent()).not.toMatch(/loyalty/i);
    }
    await other.goto(`${address}/admin#plugin=loyalty@acme`);
    await shows("No such plugin", other);

    const statuses = await other.evaluate(async () => {
      const init = {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: '{"id":"loyalty@acme"}',
      };
      const requests = [
        fetch("/admin/api/plugins.list?tenant=acme"),
        fetch("/admin/api/plugins.uninstall?tenant=acme", init),
        fetch("/admin/api/plugins.uninstall?tenant=globex", init),
      ];
      return (await Promise.all(requests)).map(({ status }) => status);
    });
    expect(statuses).toEqual([403, 403, 422]);
    expect([await points("globex"), await points()]).toEqual([undefined, "Points: 160."]);
  });

  test("refuses a form on another origin's page, though the browser sends the cookie with it", async () => {
    const action = `${address}/admin/api/plugins.disable?tenant=acme`;
    const form = `<form method=post action="${action}" enctype=text/plain><button>Go</button></form>`;
    const elsewhere = await page.context().newPage();
    await elsewhere.goto(
      await serve((_, response) => response.setHeader("content-type", "text/html").end(form)),
    );
    const [response] = await Promise.all([elsewhere.waitForResponse(action), click("Go", elsewhere)]);
    expect(await response.request().headerValue("cookie")).toBe("admin=acme");
    expect([response.status(), await response.text()]).toEqual([
      403,
      expect.stringContaining("its own page"),
    ]);
    await elsewhere.close();
  });

  test("keeps a plugin's text as text, in every view", async () => {
    await expect(
      first.invoke("content:beforeDelete", { id: "a", collection: "b" }, { tenant: "acme" }),
    ).rejects.toThrow(markup);
    const seen = {};
    async function look(view, text) {
      await shows(text);
      const elements = await page.locator("#app :is(img, script, b b)").count();
      seen[view] = [...(await flaws()), ...(elements > 0 ? ["markup"] : [])];
    }
    await follow("Plugins");
    await look("plugins", markup);
    await follow(markup);
    await look("plugin", "Send data to any site under example.com.");
    await follow("Providers");
    await look("providers", "Hand an email to a mail service.");
    await follow("Health");
    await look("health", markup);
    await follow("Dispatches");
    await page.locator("summary", { hasText: "content:beforeDelete" }).click();
    await look("dispatches", markup);
    await follow("Explain this hook");
    await look("explain", "Would run");
    expect(seen).toEqual({ plugins: [], plugin: [], providers: [], health: [], dispatches: [], explain: [] });
  }, 240_000);

  test("saves each form of setting, and keeps the default of one that was not touched", async () => {
    await page.goto(`${address}/admin#plugin=wordy`);
    await page.getByLabel("Mode").selectOption({ label: markup });
    await page.getByLabel("Loud").uncheck();
    await page.getByLabel("Ratio").fill("0.5");
    await click("Save settings");
    await shows("Saved the settings.");
    const stored = await second.plugins.settings("wordy", { tenant: "acme" }).list();
    const values = Object.fromEntries(stored.map(({ key, value }) => [key, value]));
    expect(values).toEqual({ text: markup, mode: markup, loud: false, ratio: 0.5 });
  });

  test("carries no unsaved input from one tenant to the next", async () => {
    const both = await signIn("acme,globex", "#tenant=acme&plugin=wordy");
    await both.getByLabel("Ratio").fill("7");
    both.once("dialog", (question) => question.accept());
    await both.getByRole("combobox", { name: "Tenant" }).selectOption("globex");
    await both.getByRole("link", { name: markup }).click();
    expect(await both.getByLabel("Ratio").inputValue()).toBe("");
  });

  test("uninstalls the upload from every node, with its data", async () => {
    await follow("Plugins");
    await follow("Loyalty Points");
    await click("Uninstall");
    await page.getByLabel("Also delete its data").check();
    expect(await flaws()).toEqual([]);
    await click("Uninstall", page.getByRole("dialog"));
    await shows("Uninstalled Loyalty Points.");
    await eventually(async () => expect(await points()).toBeUndefined());
    await choose(fileOf(1));
    await click("Allow and install");
    await shows("Needs a value for: License key.");
    await eventually(async () => expect(await points()).toBe("Points: 0."));
  });

  test("has meanwhile loaded nothing from elsewhere, broken no policy and sent no secret back", () => {
    expect(faults).toEqual([]);
    expect(answers.filter(({ url }) => url.includes("settings.")).length).toBeGreaterThan(3);
    expect(answers.filter(({ status, text }) => status >= 500 || text.includes(secret))).toEqual([]);
  });
});
