// What the page says when something is wrong, and whether its buttons mend it.
import { generateKeyPairSync, sign } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { createMonitor } from "hookspec/monitor";
import { uploadedPlugins } from "hookspec/uploads";
import { describe, expect, test } from "vitest";
import { signed } from "../../runtime/transports/guest/signature.js";
import { describeInBrowser } from "../support/browser.js";
import { failureOf, labHost, latch, plugin, throwing } from "../support/lab.js";
import { eventually } from "../support/stores.js";
import { consolePages, flawsOf, serve } from "./page-support.js";
import { consoleOf, secretKeys } from "./support.js";

const acme = { tenant: "acme" };
const down = throwing(new Error("Down."));
const runsOf = (host, filter = {}) => host.tasks.runs({ ...acme, limit: 1000, ...filter });
const untilRuns = (host, filter, count) =>
  eventually(async () => expect(await runsOf(host, filter)).toHaveLength(count));

describeInBrowser("the console's page", () => {
  const open = consolePages();

  describe("of tasks", () => {
    test("finds one plugin's run behind 250 of another's, and retries or discards all that match", async () => {
      let isDown = true;
      const failsOn = (wanted) => ({
        "lab.durable": (input) => (input === wanted && isDown ? down() : undefined),
      });
      const plugins = [
        plugin("a", failsOn("a"), { name: "Alpha" }),
        plugin("b", failsOn("b"), { name: "Beta" }),
      ];
      const host = await labHost({ plugins, tasks: { attempts: 1, keepSucceeded: 0 } });
      await host.invoke("lab.durable", "a", { ...acme, correlationId: "order-7" });
      await untilRuns(host, { status: "failed" }, 1);
      const [lost] = await runsOf(host, { status: "failed" });
      for (let n = 0; n < 250; n++) await host.invoke("lab.durable", "b", acme);
      await untilRuns(host, { status: "failed" }, 251);

      const { page, click, confirm, shows, follow, text } = await open(host, "view=tasks");
      await click("Failed 251");
      const seen = new Set();
      for (let pages = 1; pages <= 6; pages++) {
        const ids = page.locator("li small > code:first-child");
        await eventually(async () => expect(seen.has(await ids.first().textContent())).toBe(false));
        for (const id of await ids.allTextContents()) seen.add(id);
        if (pages < 6) await follow("Older");
      }
      expect(seen.size).toBe(251);

      await page.getByLabel("Plugin", { exact: true }).selectOption("Alpha");
      await page.getByLabel("Hook", { exact: true }).selectOption("lab.durable");
      await page.reload();
      await shows("Retry all 1");
      await shows(`Run ${lost.id} · Correlation id order-7`);
      expect(await text()).not.toContain("Older");
      await click("Discard lab.durable");
      await confirm("Discard");
      await shows("There are no failed runs that match.");

      isDown = false;
      await page.getByLabel("Plugin", { exact: true }).selectOption("Beta");
      await click("Retry all 250");
      await confirm("Retry");
      await shows("Queued 250 runs.");
      await untilRuns(host, {}, 0);
    });

    test("says why a retried run of a disabled plugin waits, and when another is next tried", async () => {
      const refusing = plugin("a", { "lab.durable": down }, { name: "Alpha" });
      const host = await labHost({ plugins: [refusing], tasks: { attempts: 1 } });
      await host.invoke("lab.durable", {}, acme);
      await untilRuns(host, { status: "failed" }, 1);
      await host.plugins.disable("a", acme);
      const first = await open(host, "view=tasks&status=");
      await first.click("Retry lab.durable");
      await first.shows("It waits because Alpha is not enabled, and is tried as soon as that is.");
      await first.shows("The last attempt failed: Down.");

      const patient = await labHost({ plugins: [refusing], tasks: { retryDelay: 1_800_000 } });
      await patient.invoke("lab.durable", {}, acme);
      const second = await open(patient, "view=tasks&status=waiting");
      await second.shows(/It is next tried in \d+ minutes\./);
      await second.click("Discard all 1");
      await second.confirm("Discard");
      await second.shows("Discarded 1 run.");
      expect(await runsOf(patient)).toEqual([]);
    });

    test("acts once on a double click, though the host answers between the clicks, and keeps the focus", async () => {
      const schedule = { schedule: "@yearly", hook: "lab.task" };
      let [isDown, tasks] = [true, 0];
      const hooks = {
        "plugin.activate": (_, ctx) => ctx.cron.schedule("yearly", schedule),
        "lab.task": () => String(++tasks),
        "lab.durable": () => (isDown ? down() : undefined),
      };
      const host = await labHost({ plugins: [plugin("a", hooks)], tasks: { attempts: 1 } });
      for (let n = 0; n < 3; n++) await host.invoke("lab.durable", {}, acme);
      await untilRuns(host, { status: "failed" }, 3);
      isDown = false;
      const { page, button, shows } = await open(host, "view=tasks&status=failed");
      async function slowDoubleClick(name, between) {
        await button(name).first().click();
        await between();
        await page.mouse.down({ clickCount: 2 });
        await page.mouse.up({ clickCount: 2 });
      }
      await shows("Retry all 3");
      await slowDoubleClick("Retry lab.durable", () =>
        shows("Retry all 2").then(() => button("Retry lab.durable").nth(2).waitFor({ state: "detached" })),
      );
      await slowDoubleClick("Run now yearly", () => shows("Queued a run of yearly."));
      await button("Retry lab.durable").first().press("Enter");
      await shows("Retry all 1");
      await eventually(async () =>
        expect(await page.evaluate("document.activeElement.tagName")).toBe("SECTION"),
      );
      await untilRuns(host, { status: "succeeded" }, 3);
      expect([tasks, await runsOf(host)]).toMatchObject([1, { length: 4 }]);
    });
  });

  describe("of dispatches", () => {
    test("shows one that is held as running, with the plugin that holds it", async () => {
      const held = latch();
      const plugins = [
        plugin("quick", { "lab.action": () => {} }),
        plugin("slow", { "lab.action": { timeout: 0, handler: () => held.opened } }, { name: "Sloth" }),
      ];
      const host = await labHost({ plugins });
      const { shows, page } = await open(host, "view=dispatches");
      const saving = host.invoke("lab.action", {}, acme);
      await shows("waiting for Sloth").finally(async () => {
        const badge = await page.locator("summary .badge").textContent();
        held.open();
        expect(badge).toBe("Running");
      });
      await saving;
      await shows("OK", page.locator("summary"));
    });

    test("nests 150 calls under their parent, and keeps a slow one past the ordinary ones", async () => {
      async function busy(_, ctx) {
        for (let n = 0; n < 150; n++) await ctx.client.notes.count();
        await new Promise((resolve) => setTimeout(resolve, 1050));
      }
      const host = await labHost({
        plugins: [
          plugin(
            "busy",
            { "lab.action": busy, "lab.other": () => {} },
            { name: "Bee", calls: ["notes.count"] },
          ),
        ],
        handlers: { "notes.count": () => 1 },
      });
      const { page, click, shows } = await open(host, "view=dispatches");
      await host.invoke("lab.action", {}, acme);
      for (let n = 0; n < 250; n++) await host.invoke("lab.other", {}, acme);
      await click("Slow");
      await page.locator("summary", { hasText: "150 nested" }).click();
      await shows("called by Bee", page.locator(".handlers"));
      await shows("And 130 more nested");
      expect(page.url()).toContain("only=slow");
    });

    test("gives the reason of a denial, a refused connection and a missing provider, and marks a cut", async () => {
      const vanishing = createServer().listen(0, "127.0.0.1");
      await once(vanishing, "listening");
      const closed = `http://127.0.0.1:${vanishing.address().port}`;
      await new Promise((resolve) => vanishing.close(resolve));
      const hooks = {
        "lab.gate": () => ({ allow: false, reason: "It has no title." }),
        "lab.action": () => fetch(closed),
        "lab.other": throwing(new Error("x".repeat(600))),
      };
      const host = await labHost({ plugins: [plugin("a", hooks)] });
      const { page, shows, follow } = await open(host, "view=dispatches");
      for (const hook of [...Object.keys(hooks), "lab.provider"])
        await host.invoke(hook, {}, acme).catch(() => {});
      for (const [hook, text] of [
        ["lab.gate", "It has no title."],
        ["lab.action", "Caused by: connect ECONNREFUSED"],
        ["lab.other", "x… (cut short)"],
        ["lab.provider", "lab.provider has no provider."],
      ]) {
        await page.locator("summary", { hasText: hook }).click();
        await shows(text);
      }
      await follow("Choose a provider");
      await shows("fails until you enable a plugin that can do it");
      expect(page.url()).toContain("view=providers");
    });
  });

  test("explains a durable action's retries, follows a change, and suggests hooks for part of a name", async () => {
    const host = await labHost({
      plugins: [plugin("a", { "lab.durable": () => {} }, { name: "Alpha" })],
      tasks: { attempts: 7 },
    });
    const { page, click, follow, shows, text } = await open(host, "view=explain");
    await page.getByLabel("Hook").fill("durab");
    await click("Explain");
    await follow("lab.durable");
    await shows("7 attempts in the background, the second after 1 s");
    expect(await text()).not.toContain("only logged");
    await host.plugins.disable("a", acme);
    await click("Explain");
    await shows("Alpha", page.getByRole("region", { name: "Would be skipped" }));
  });

  describe("of a plugin", () => {
    test.each([
      ["install", "Its install step failed: Down."],
      ["activate", "Its activation failed: Down."],
    ])("keeps a failure of its %s handler, until a retry works", async (role, what) => {
      let isDown = true;
      const plugins = [plugin("a", { [`plugin.${role}`]: () => (isDown ? down() : undefined) })];
      const { page, click, confirm, shows } = await open(
        await labHost({ plugins, autoEnable: false }),
        "plugin=a",
      );
      await click("Enable a");
      await confirm("Allow and enable");
      await shows("a was not enabled: Down.");
      await page.reload();
      await shows(what);
      await shows("It was not enabled, and nothing is blocked.");
      isDown = false;
      await click("Retry a");
      await confirm("Allow and enable");
      await page.locator(".problem").waitFor({ state: "detached" });
      expect(await page.locator(".heading .badge").textContent()).toBe("Enabled");
    });

    test("says what a failed upgrade blocks, or that it is held back, with the way back", async () => {
      const release = (version, hooks = {}) => plugin("a", { "lab.gate": () => true, ...hooks }, { version });
      const host = await labHost({ plugins: [release("1.0.0")] });
      await host.invoke("lab.gate", {}, acme);
      await host.plugins.replace(release("2.0.0", { "plugin.upgrade": down }));
      const { page, click, confirm, shows } = await open(host, "plugin=a");
      await shows("Upgrading its data failed: Down.");
      await shows("These are refused meanwhile: lab.gate.");

      await host.plugins.addRelease(release("1.0.0"));
      await shows("The update to 2.0.0 is held back. Upgrading its data failed: Down.");
      await shows("Runs", page.locator("li", { hasText: "1.0.0" }));
      expect(await flawsOf(page)).toEqual([]);
      await click("Stay on 1.0.0");
      await confirm("Pin");
      await page.locator(".problem").waitFor({ state: "detached" });
      expect(await host.plugins.list(acme)).toMatchObject([{ version: "1.0.0", pinned: "1.0.0" }]);
      await click("Unpin");
      await confirm("Unpin");
      await shows("is held back");
    });

    test("is marked as failing, leads from Health to its logs and counts, and is paused and resumed", async () => {
      const hooks = { "lab.action": (_, ctx) => (ctx.log.info("Trying."), down()) };
      const monitor = createMonitor({ pauseAfter: 5 });
      const host = await labHost({ plugins: [plugin("a", hooks, { name: "Alpha" })], monitor });
      const fail = (n) => host.invoke("lab.action", {}, { ...acme, correlationId: `c${n}` }).catch(() => {});
      for (let n = 0; n < 4; n++) await fail(n);
      const { page, click, confirm, follow, shows } = await open(host);
      const lines = (count) =>
        eventually(async () => expect(await page.locator("p.message").count()).toBe(count));
      await shows("Failing");
      await follow("Health");
      await follow("See the cause");
      await lines(4);
      await follow("c2");
      await lines(2);
      await follow("Activity");
      await shows("4 failures");
      await shows("Latest failure: Down.");
      await fail(4);
      await shows("It is paused, because it kept failing.");
      await click("Resume Alpha");
      await confirm("Allow and enable");
      await shows("Enabled Alpha.");
      expect((await host.plugins.list(acme))[0].error).toBeUndefined();
    });

    test("shows progress after Allow, and no way to cancel", async () => {
      const held = latch();
      const plugins = [plugin("a", { "plugin.install": { timeout: 0, handler: () => held.opened } })];
      const { page, dialog, button, click, confirm, shows } = await open(
        await labHost({ plugins, autoEnable: false }),
      );
      await click("Enable a");
      await confirm("Allow and enable");
      await shows("This can no longer be cancelled.", dialog);
      for (let n = 0; n < 3; n++) await page.keyboard.press("Escape");
      const seen = [await dialog.isVisible(), await button("Cancel").count()];
      held.open();
      expect(seen).toEqual([true, 0]);
      await shows("Enabled a.");
    });
  });

  describe("of settings", () => {
    const release = (version, settings) => plugin("a", {}, { version, settings });
    const size = (maximum) => ({ type: "integer", title: "Size", maximum });
    async function started(settings, values) {
      const host = await labHost({ plugins: [release("1.0.0", settings)], secretKeys });
      const stored = host.plugins.settings("a", acme);
      for (const [key, value] of Object.entries(values)) await stored.set(key, value);
      return { host, stored, ...(await open(host, "plugin=a")) };
    }

    test("marks a value that an update has made unfit, and does not call it saved", async () => {
      const { host, page, click, shows, text } = await started({ size: size(100) }, { size: 50 });
      await host.plugins.replace(release("2.0.0", { size: size(10) }));
      await shows("The stored value, 50, no longer fits: it must be at most 10.");
      await shows("Check settings");
      await click("Save settings");
      await shows("The plugin still cannot read: Size.");
      expect(await text()).not.toContain("Saved");
      await page.getByLabel("Size").fill("5");
      await click("Save settings");
      await shows("Saved the settings.");
      await page.locator(".problem").waitFor({ state: "detached" });
    });

    test("follows what another has stored, keeps an edit, and warns before that is dropped", async () => {
      const note = { type: "string", title: "Note" };
      const { stored, page, follow, shows } = await started(
        { size: size(100), note },
        { size: 1, note: "a" },
      );
      await page.getByLabel("Note").fill("mine");
      await stored.set("size", 2);
      await stored.set("note", "theirs");
      await shows('This was changed elsewhere, to "theirs".');
      const values = () => Promise.all(["Size", "Note"].map((label) => page.getByLabel(label).inputValue()));
      expect(await values()).toEqual(["2", "mine"]);

      const asked = page.waitForEvent("dialog").then((question) => question.dismiss());
      await Promise.all([follow("Health"), asked]);
      await eventually(() => expect(page.url()).toContain("plugin=a"));
      expect(await values()).toEqual(["2", "mine"]);
      page.once("dialog", (question) => question.accept());
      await follow("Health");
      await shows("Healthy.");
    });

    test("resets a URL though a required secret is unset, and shows that a former secret is still read", async () => {
      const url = { type: "string", title: "URL", format: "url", default: "https://a.test" };
      const key = { type: "string", title: "Key", secret: true, required: true };
      const settings = { url, key, token: { type: "string", secret: true } };
      const { host, stored, click, shows } = await started(settings, { url: "https://b.test", token: "t-1" });
      await click("Reset to default");
      await click("Save settings");
      await shows("Saved the settings.");
      expect(await stored.get("url")).toBe("https://a.test");
      await host.plugins.replace(release("2.0.0", { ...settings, token: { type: "string" } }));
      await shows("A value is stored, and the plugin still reads it.");
    });
  });

  describe("of uploads", () => {
    const [mine, other] = [0, 1].map(() => {
      const { publicKey, privateKey } = generateKeyPairSync("ed25519");
      return {
        publicKey: publicKey.export({ type: "spki", format: "der" }),
        sign: (bytes) => sign(null, bytes, privateKey),
      };
    });
    /** A file is only a manifest here. */
    const fileOf = (manifest, signer = mine) =>
      signed(JSON.stringify({ id: "seo", version: "1.0.0", ...manifest }), signer);
    function load(file) {
      const { id, version, allowedHosts = [], fails } = JSON.parse(new TextDecoder().decode(file));
      const hooks = {
        "lab.gate": () => true,
        "plugin.install": fails ? down : (_, ctx) => ctx.kv.set("a", 1),
      };
      return plugin(id, hooks, { version, allowedHosts });
    }
    async function started(files, route = "plugin=seo@acme") {
      const host = await labHost({ uploads: uploadedPlugins({ load }), requireConsent: true });
      const api = consoleOf(host).as("acme");
      for (const manifest of files) await api.upload(fileOf(manifest));
      return { host, api, ...(await open(host, route)) };
    }

    test("flags an older version and another plugin's file, and compares with the release that runs", async () => {
      const reaching = { allowedHosts: ["a.test"] };
      const { dialog, choose, click, shows } = await started([reaching, { version: "2.0.0" }]);
      await shows("Its file is signed by the key");
      await choose(fileOf({ ...reaching, version: "1.5.0" }));
      await shows("This version is older than 2.0.0", dialog);
      expect(await dialog.locator(".permissions.new code").allTextContents()).toEqual(["a.test"]);
      await click("Cancel");
      await choose(fileOf({ id: "shop" }));
      await shows("This file is another plugin (shop@acme), and no update of seo (seo@acme)", dialog);
      await shows("It can block this", dialog);
    });

    test("takes another publisher's file only once that is accepted in so many words", async () => {
      const { api, page, dialog, button, choose, confirm, shows } = await started([{}]);
      const before = (await api.plugin("seo@acme")).publisher;
      await button("Update").waitFor();
      await choose(fileOf({ version: "2.0.0" }, other));
      await shows(before, dialog.locator(".notice.bad"));
      expect(await button("Allow and update").isDisabled()).toBe(true);
      expect(await flawsOf(page)).toEqual([]);
      await dialog.getByLabel("I accept another publisher").check();
      await confirm("Allow and update");
      await shows("Updated to seo 2.0.0.");
      expect((await api.plugin("seo@acme")).publisher).not.toBe(before);
    });

    test("lists kept data, says that an upload would get it, and deletes it", async () => {
      const { api, dialog, choose, click, confirm, shows } = await started([{}], "");
      await api.post("plugins.uninstall", { id: "seo@acme" });
      await shows("Kept data");
      await choose(fileOf({}));
      await shows("It gets the data and secrets that were kept", dialog);
      await click("Cancel");
      await click("Delete data of seo@acme");
      await confirm("Delete");
      await shows("Deleted the data of seo@acme.");
      expect(await api.get("data.list")).toEqual([]);
      expect(await api.sendFile("uploads.review", fileOf({}, other))).not.toHaveProperty("existingData");
    });

    test("opens the page of one whose install fails, and words a limit in MiB", async () => {
      const { api, button, choose, confirm, shows } = await started([], "");
      await button("Upload a plugin").waitFor();
      await choose(fileOf({ fails: true }));
      await confirm("Allow and install");
      await shows("Mend the cause, and retry.");
      const { message } = await failureOf(api.sendFile("uploads.review", new Uint8Array(2 ** 23 + 1)));
      expect(message).toBe("The file is larger than the limit of 8 MiB.");
    });
  });

  describe("after its sign-in", () => {
    test.each(["refusal", "redirect"])(
      "has expired with a %s, asks once to sign in, and then goes on",
      async (way) => {
        const login = await serve(() => new Response("Sign in"));
        let isExpired = false;
        const options = {
          authorize: () => (isExpired ? undefined : ["acme"]),
          ...(way === "refusal" && { signInUrl: login }),
        };
        const { handler } = consoleOf(await labHost({ plugins: [plugin("a")] }), options);
        const { page, click, follow, shows } = await open((request) =>
          isExpired && way === "redirect"
            ? new Response(null, { status: 302, headers: { location: login } })
            : handler(request),
        );
        await shows("Enabled");
        isExpired = true;
        await click("Disable a");
        await shows("Your sign-in has expired.");
        await follow("Tasks");
        await eventually(async () =>
          expect(await page.locator("h2, .loading").allTextContents()).toEqual(["Schedules", "Runs"]),
        );
        expect(await page.locator(".notice, .toast").count()).toBe(1);
        const [tab] = await Promise.all([page.context().waitForEvent("page"), follow("Sign in again")]);
        await tab.waitForURL(`${login}/`);
        await tab.close();
        isExpired = false;
        await shows("No plugin has a schedule.");
        expect(await page.locator(".notice").count()).toBe(0);
      },
    );

    test("gives a person who may only read the true reason", async () => {
      const authorize = ({ method }) => (method === "GET" ? ["acme"] : undefined);
      const { click, shows, text } = await open(await labHost({ plugins: [plugin("a")] }), "", { authorize });
      await click("Disable a");
      await shows("You are signed in, but may not make this change.");
      expect(await text()).not.toMatch(/sign in/i);
    });

    test("opens acme for a tenant typed with a space after it", async () => {
      const { page } = await open(await labHost(), "", { authorize: () => "*" });
      await page.getByLabel("Tenant").fill("acme ");
      await page.keyboard.press("Enter");
      await page.waitForURL(/#tenant=acme&/);
      await eventually(async () => expect(await page.title()).toBe("Plugins · acme · lab"));
    });
  });
});
