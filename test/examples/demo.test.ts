import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { promisify } from "node:util";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { afterAll, beforeAll, expect, test } from "vitest";
import { python, pythonProblem } from "../languages/python/interpreter.js";
import { describeInBrowser, launchBrowser } from "../support/browser.js";
import { createProject, repository } from "../support/project.js";

describeInBrowser("the demo", () => {
  const data = createProject().path("data");
  const markup = `<img src=x onerror="document.title='run'"></script> & <b>bold</b>`;
  const faults = [];
  let demo, address, browser, page, admin;

  async function start(port = "0") {
    const args = ["--import", "tsx", "examples/server/main.ts", "--port", port, "--data", data];
    demo = spawn(process.execPath, args, { cwd: repository, env: { ...process.env, PYTHON: python } });
    let log = "";
    demo.stderr.on("data", (chunk) => (log += chunk));
    const [output] = await Promise.race([once(demo.stdout, "data"), once(demo, "exit")]);
    address = /http:\S+/.exec(String(output))?.[0];
    if (!address) throw new Error(`The demo did not start: ${log}`);
  }

  async function stop() {
    if (demo.exitCode !== null) return;
    demo.kill();
    await once(demo, "exit");
  }

  const publicPage = async (tenant) => (await fetch(`${address}/sites/${tenant}/welcome.md`)).text();
  const applet = () => page.frameLocator("iframe");
  const shows = (scope, text) => scope.getByText(text).first().waitFor();

  async function visit(tenant) {
    await page.goto(`${address}/?tenant=${tenant}`);
    await applet().locator("#count:enabled").waitFor();
  }

  async function administer(tenant, view) {
    await admin.goto("about:blank");
    await admin.goto(`${address}/admin#tenant=${tenant}&view=${view}`);
  }

  const click = (name) => admin.getByRole("button", { name, exact: true }).click();

  async function press(button, outcome, scope = page) {
    await scope.getByRole("button", { name: button, exact: true }).click();
    await expect.poll(() => scope.locator("output").textContent(), { timeout: 30_000 }).toMatch(outcome);
  }

  beforeAll(async () => {
    [browser] = await Promise.all([launchBrowser(), start()]);
    page = await browser.newPage({ viewport: { width: 1360, height: 800 } });
    page.on("pageerror", (error) => faults.push(error.message));
  });

  afterAll(() => Promise.all([browser?.close(), stop()]));

  test("blocks a publish with its reason, until the applet has edited the text", async () => {
    await visit("bakery");
    await press("Publish", "Blocked by editorial: The text still has a TODO.");
    [admin] = await Promise.all([page.waitForEvent("popup"), page.getByText("Open the console").click()]);
    await admin.getByRole("link", { name: "Dispatches" }).click();
    await shows(admin.locator("summary", { hasText: "dvp_before_content_publish" }), "Denied");
    await applet().getByLabel("Replace with").fill(markup);
    await press("Replace all", "Replaced 1.", applet());
    expect(await page.getByLabel("Document", { exact: true }).inputValue()).toContain(
      `${markup} the opening hours.`,
    );
    await press("Publish", "Published welcome.md.");
  });

  test("follows step 3 to the other tenant, which has no such gate and the next release, and back", async () => {
    const goTo = async (name) => {
      await page.getByRole("link", { name }).click();
      await page.locator('a[aria-current="true"]', { hasText: name }).waitFor();
      await applet().locator("#count:enabled").waitFor();
    };
    await goTo("Ridge Cycles");
    await press("Publish", "Published welcome.md.");
    await press("Check out", "Paid 31.40");
    await goTo("Corner Bakery");
    expect(await publicPage("cycles")).toContain("og:type");
    expect(await publicPage("bakery")).not.toContain("og:type");
  });

  test("keeps blocked text off a page that is already published", async () => {
    const editor = page.getByLabel("Document", { exact: true });
    const before = await editor.inputValue();
    await editor.fill("TODO: a secret");
    await press("Publish", "Blocked by editorial");
    expect(await publicPage("bakery")).not.toContain("a secret");
    await editor.fill(before);
    await press("Save", "Saved");
  });

  test("refuses an empty quantity or recipient, and says that a tenant is unknown", async () => {
    const other = await browser.newPage();
    await other.goto(`${address}/?tenant=nope`);
    await shows(other, "There is no tenant nope.");
    await other.getByRole("link", { name: "Corner Bakery" }).click();
    await other.frameLocator("iframe").locator("#count:enabled").waitFor();
    await other.getByLabel("Gift boxes").fill("");
    await press("Check out", "Enter a quantity", other);
    await other.getByLabel("Recipient").fill("");
    await press("Send email", "Enter the recipient", other);

    // The newer tab has other text, and the first tab's applet does not see it.
    await other.getByLabel("Document", { exact: true }).fill("One");
    await press("Count words", /Words: \d\d/, applet());
    await press("Count words", "Words: 1.", other.frameLocator("iframe"));
    expect(await page.getByLabel("Document", { exact: true }).inputValue()).not.toBe("One");
    await other.close();
  });

  test("runs the rest of the app through its plugins", async () => {
    await press("Send email", "Sent “Corner Bakery: This week's news”: Hello. — Corner Bakery");
    await press("Check out", /goods 12.00, shipping [05].00, tax 1.20/);
    await press("Run command", "Open TODOs:");
    await press("Delete", "The welcome page stays.");
    await page
      .getByLabel("Upload a file")
      .setInputFiles({ name: "My Loaf.PNG", mimeType: "image/png", buffer: Buffer.from("x") });
    await shows(page, "Accepted as my-loaf.png.");
    await administer("bakery", "tasks");
    await shows(admin.locator("li", { hasText: /order\.paid.*Sale/ }), "Succeeded");
    await click("Run now count-todos");
    await admin.getByRole("link", { name: "Health" }).click();
    const check = admin.locator("li", { hasText: "0 open" });
    expect(await check.textContent()).toMatch(/Healthy$/);
  });

  test.skipIf(pythonProblem())("ships for free through the Python plugin", async () => {
    await press("Check out", "Paid 13.20: goods 12.00, shipping 0.00, tax 1.20.");
    await administer("bakery", "tasks");
    const run = admin.locator("li", { hasText: /order\.paid.*shipping/ }).first();
    await expect.poll(() => run.textContent(), { timeout: 30_000 }).toContain("Succeeded");
  });

  test("keeps markup as text, in the app and on the public page", async () => {
    await page.getByLabel("Document", { exact: true }).fill(`# ${markup}\n\nFresh loaf.`);
    await press("Save", `Saved “${markup}”.`);
    await press("Publish", "Published welcome.md.");
    await page.getByLabel("Comment", { exact: true }).fill(markup);
    await press("Comment", "The comment is approved.");
    expect(await page.locator("img").count()).toBe(0);

    const site = await browser.newPage();
    await site.goto(`${address}/sites/bakery/welcome.md`);
    expect(await site.title()).toBe(markup);
    expect(await site.locator('meta[property="og:title"]').getAttribute("content")).toBe(markup);
    expect(JSON.parse(await site.locator("script").textContent()).headline).toBe(markup);
    expect(await site.locator("article p").textContent()).toBe(`A guest: ${markup}`);
    expect(await site.locator("img").count()).toBe(0);
  });

  test("answers a script over HTTP and an agent over MCP, from the open editor", async () => {
    const args = ["--import", "tsx", "examples/script.ts", "--data", data];
    const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: repository });
    expect(stdout).toMatch(/^welcome.md:3: Fresh loaf.\nThe editor has welcome.md open/);

    const agent = new Client({ name: "agent", version: "1.0.0" });
    const headers = { authorization: "Bearer demo", "x-tenant-id": "bakery" };
    await agent.connect(
      new StreamableHTTPClientTransport(new URL("/mcp", address), { requestInit: { headers } }),
    );
    expect((await agent.listTools()).tools).toHaveLength(9);
    const { structuredContent } = await agent.callTool({
      name: "docs.getOpenedFile",
      arguments: { resource_id: "site" },
    });
    expect(structuredContent).toMatchObject({ path: "welcome.md", is_dirty: false });
    await agent.close();
  });

  test("lets the applet use the other docs.* calls", async () => {
    await applet().getByLabel("Find").fill("LOAF");
    await press("Search the site", "welcome.md:3", applet());
    await press("New note", /Opened note-\d+\.md/, applet());
    expect(await page.getByLabel("Document", { exact: true }).inputValue()).toBe("# A note\n\n");
    await press("Count words", "Words: 3.", applet());
  });

  test("changes one tenant in the console, with a third party's plugin", async () => {
    await administer("bakery", "plugins");
    await click("Enable Log Mailer");
    await click("Allow and enable");
    await shows(admin, "Enabled Log Mailer.");
    await admin.locator("input[type=file]").setInputFiles(join(data, "loyalty-1.plugin.json"));
    await click("Allow and install");
    await admin.getByLabel("License key").fill("a key for the demo");
    await click("Save settings");
    await shows(admin, "Saved the settings.");
    await administer("bakery", "providers");
    await admin.getByLabel("email:deliver").selectOption({ label: "Log Mailer" });
    await shows(admin, "Log Mailer now provides email:deliver.");
    await visit("cycles");
    await press("Check out", "Paid 31.40: goods 24.00, shipping 5.00, tax 2.40.");
    await administer("cycles", "plugins");
    await click("Disable SEO");
    await shows(admin, "Disabled SEO.");
    expect(await admin.getByText("Loyalty Points").count()).toBe(0);
  }, 180_000);

  test("says that the demo has stopped, and has its applet back after a restart", async () => {
    await visit("bakery");
    await stop();
    await shows(page, "The demo has stopped.");
    await start(new URL(address).port);
    await shows(page, "Connected again.");
    // Chromium can lose a pointer's click on a frame that it has only just made.
    await applet().locator("#count:enabled").dispatchEvent("click");
    await expect
      .poll(() => applet().locator("output").textContent(), { timeout: 30_000 })
      .toMatch(/Words: \d+/);
  }, 180_000);

  test("finds everything kept after a restart", async () => {
    await administer("cycles", "plugins");
    await admin.getByRole("button", { name: "Enable SEO" }).waitFor();
    await visit("cycles");
    await press("Publish", "Published welcome.md.");
    await visit("bakery");
    await press("Check out", "Paid");
    await administer("bakery", "tasks");
    await shows(admin.locator("li", { hasText: "Loyalty Points" }), "Succeeded");
    await page.getByLabel("Command").fill("points");
    await press("Run command", /Points: 1\d\d\./);
    await page.getByLabel("Command").fill("card");
    await press("Run command", /Your card at Corner Bakery has 1\d\d points\./);
    await administer("bakery", "providers");
    expect(await admin.getByLabel("email:deliver").inputValue()).toBe("log-mailer");
    expect(await page.getByLabel("Document", { exact: true }).inputValue()).toContain("Fresh loaf.");
    expect(faults).toEqual([]);
  }, 180_000);

  test("saves before it switches tenant, and leaves a deleted document", async () => {
    await visit("cycles");
    const editor = page.getByLabel("Document", { exact: true });
    await editor.fill("Unsaved.");
    await page.getByRole("link", { name: "Corner Bakery" }).click();
    await page.waitForURL(/bakery/);
    await visit("cycles");
    expect(await editor.inputValue()).toBe("Unsaved.");

    await press("Delete", "Deleted welcome.md.");
    expect([
      await editor.inputValue(),
      await page.getByRole("button", { name: "Save" }).isDisabled(),
    ]).toEqual(["", true]);
    expect(
      (await fetch(`${address}/api/cycles/save`, { method: "POST", body: '{"path":null}' })).status,
    ).toBe(422);
  });

  test("refuses a request from another site's page", async () => {
    const init = {
      method: "POST",
      headers: { origin: "https://example.com" },
      body: '{"path":"welcome.md"}',
    };
    expect((await fetch(`${address}/api/bakery/publish`, init)).status).toBe(403);
  });
});
