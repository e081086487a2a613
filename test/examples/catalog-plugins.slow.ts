import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { afterAll, beforeAll, expect, test } from "vitest";
import { python, pythonProblem } from "../languages/python/interpreter.js";
import { describeInBrowser, launchBrowser } from "../support/browser.js";
import { createProject, repository } from "../support/project.js";

const patiently = { timeout: 30_000 };

async function startDemo(flag) {
  const data = createProject().path("data");
  const args = ["--import", "tsx", "examples/server/main.ts", "--port", "0", "--data", data, flag];
  const demo = spawn(process.execPath, args, { cwd: repository, env: { ...process.env, PYTHON: python } });
  let log = "";
  demo.stderr.on("data", (chunk) => (log += chunk));
  const [output] = await Promise.race([once(demo.stdout, "data"), once(demo, "exit")]);
  const address = /http:\S+/.exec(String(output))?.[0];
  if (!address) throw new Error(`The demo did not start: ${log}`);
  const post = (path, body) =>
    fetch(address + path, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
    });
  return { address, data, post, stop: () => (demo.kill(), once(demo, "exit")) };
}

describeInBrowser("the demo's plugins with catalogs of their own", () => {
  const markup = `<img src=x onerror="document.title='run'">`;
  let demo, browser, page;
  const click = (name, scope = page) => scope.getByRole("button", { name, exact: true }).click();
  const rows = () => page.locator("tbody tr").allInnerTexts();
  const open = (place) => page.goto(`${demo.address}/admin#tenant=cycles&view=plugins${place}`);

  beforeAll(async () => {
    [browser, demo] = await Promise.all([launchBrowser(), startDemo("--catalogs")]);
    page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  }, 240_000);
  afterAll(() => Promise.all([browser?.close(), demo?.stop()]));

  test("the consent screen of an uploaded Forms lists its route, tool and page", async () => {
    await open("");
    await page.locator("input[type=file]").setInputFiles(join(demo.data, "forms.plugin.json"));
    const dialog = page.getByRole("dialog");
    await dialog.getByText("route POST /submit/:form").waitFor();
    expect(await dialog.innerText()).toMatch(/tool forms\.list.*page submissions/s);
    await dialog.getByRole("button", { name: /^Allow/ }).click();
    await dialog.waitFor({ state: "hidden" });
  });

  test("a visitor's message reaches the MCP client, in that tenant only", async () => {
    await demo.post("/api/cycles/publish", { path: "welcome.md" });
    await page.goto(`${demo.address}/sites/cycles/welcome.md`);
    await page.getByLabel("Email").fill("ada@example.com");
    await page.getByLabel("Message").fill(markup);
    await click("Send");
    await page.getByText("Your message has arrived.").waitFor();

    for (const tenant of ["cycles", "bakery"]) {
      const client = new Client({ name: "test", version: "1.0.0" });
      const requestInit = { headers: { authorization: "Bearer demo", "x-tenant-id": tenant } };
      await client.connect(
        new StreamableHTTPClientTransport(new URL(`${demo.address}/mcp`), { requestInit }),
      );
      const isListed = (await client.listTools()).tools.some(({ name }) => name === "forms.list");
      const result = await client.callTool({ name: "forms.list", arguments: {} }).catch(() => undefined);
      await client.close();
      expect([isListed, result?.structuredContent?.["items"][0].message]).toEqual(
        tenant === "cycles" ? [true, markup] : [false, undefined],
      );
    }
  });

  test("its page pages, filters, shows an error at its field, and deletes after asking", async () => {
    for (let index = 0; index < 20; index++)
      await fetch(`${demo.address}/plugins/cycles/forms/submit/other`, {
        method: "POST",
        body: "email=b@example.com&message=Hi",
      });
    await open("&plugin=forms@cycles");
    await page.getByRole("link", { name: "Submissions" }).click();
    await expect.poll(rows, patiently).toHaveLength(20);
    await click("Next");
    await expect.poll(rows, patiently).toEqual([expect.stringContaining(markup)]);

    await page.getByLabel("Email").fill("ada");
    await click("Filter");
    await page.locator(".field", { hasText: "Email" }).getByText("Must be a valid email.").waitFor();
    await page.getByLabel("Email").fill("ada@example.com");
    await click("Filter");
    await expect.poll(rows, patiently).toHaveLength(1);
    expect(await page.locator("main img").count()).toBe(0);
    await click("Delete");
    await click("Delete", page.getByRole("dialog"));
    await page.getByText("There is nothing to show.").waitFor();
  });

  test("the console makes no call that the plugin's pages do not name", async () => {
    for (const hook of ["forms.submit", "docs.search"])
      expect(
        (await demo.post("/admin/api/pages.submit?tenant=cycles", { id: "forms@cycles", hook, input: {} }))
          .status,
      ).toBe(404);
    const read = await fetch(
      `${demo.address}/admin/api/pages.read?tenant=cycles&id=forms@cycles&hook=forms.delete&input={}`,
    );
    expect(read.status).toBe(404);
  });

  test("Audit log records a change, takes a note, filters by day, and trims", async () => {
    const { consent } = await (
      await fetch(`${demo.address}/admin/api/plugins.review?tenant=cycles&id=audit`)
    ).json();
    await demo.post("/admin/api/plugins.enable?tenant=cycles", { id: "audit", consent });
    await demo.post("/api/cycles/save", { path: "welcome.md", text: "# Autumn" });
    await open("&plugin=audit");
    await page.getByRole("link", { name: "History" }).click();
    await click("Add note");
    await page.locator(".field", { hasText: "Note" }).getByText("Is required.").waitFor();
    await page.getByRole("textbox", { name: "Note" }).fill("Checked by Ada");
    await click("Add note");
    await expect
      .poll(rows, patiently)
      .toEqual([expect.stringContaining("Checked by Ada"), expect.stringContaining("changed")]);
    await expect
      .poll(() => page.locator(".record").innerText(), patiently)
      .toMatch(/Entries\s+2\s+Documents\s+1/);
    await page.getByLabel("To", { exact: true }).fill("2001-01-01");
    await click("Filter");
    await page.getByText("There is nothing to show.").waitFor();

    await demo.post("/admin/api/settings.save?tenant=cycles", { id: "audit", values: { days: 0 } });
    await demo.post("/admin/api/schedules.run?tenant=cycles", { plugin: "audit", name: "trim" });
    const summary = `${demo.address}/admin/api/pages.read?tenant=cycles&id=audit&hook=audit.summary&input={}`;
    await expect.poll(async () => (await fetch(summary)).json(), patiently).toMatchObject({ entries: 0 });
  });

  test("their code fits the types that were generated for them", async () => {
    const tsc = join(repository, "node_modules/typescript/bin/tsc");
    expect(await createProject().node([tsc, "-p", join(repository, "examples/catalogs")])).toMatchObject({
      code: 0,
      stdout: "",
    });
  }, 240_000);
});

test.skipIf(pythonProblem() && !process.env.CI)(
  "Notifier posts a signed webhook for a submission, and takes only a signed callback",
  async () => {
    const demo = await startDemo("--notifier");
    try {
      const body = "email=ada@example.com&message=Hello";
      expect(
        (await fetch(`${demo.address}/plugins/bakery/forms/submit/contact`, { method: "POST", body })).status,
      ).toBe(201);
      const list = `${demo.address}/admin/api/pages.read?tenant=bakery&id=notifier&hook=notifier.list&input={}`;
      await expect
        .poll(async () => (await fetch(list)).json(), patiently)
        .toMatchObject({ items: [{ status: "confirmed" }] });
      expect((await demo.post("/plugins/bakery/notifier/confirm", { id: "forged" })).status).toBe(401);
    } finally {
      await demo.stop();
    }
  },
  240_000,
);
