// The page on hosts as they are deployed: on several nodes, with masked errors, and with a large tenant.
import { createMonitor } from "hookspec/monitor";
import { describe, expect, test } from "vitest";
import { describeInBrowser } from "../support/browser.js";
import { labHost, plugin, throwing } from "../support/lab.js";
import { describeWithPostgres } from "../support/postgres.js";
import { eventually, postgresPlace } from "../support/stores.js";
import { consolePages, flawsOf } from "./page-support.js";
import { consoleOf, secretKeys } from "./support.js";

const acme = { tenant: "acme" };
const down = throwing(new Error("db password", { cause: new Error("db host") }));

describeInBrowser("the console's page", () => {
  const open = consolePages();

  describeWithPostgres("on two nodes with Postgres", () => {
    test("shows on one node what failed or was changed on the other, and mends it for both", async () => {
      const place = await postgresPlace();
      let isDown = true;
      const release = (version) =>
        plugin(
          "a",
          { "lab.durable": () => (isDown ? down() : undefined), "lab.first": () => version },
          { version, settings: { size: { type: "integer", title: "Size" } } },
        );
      const node = async () =>
        labHost({
          store: await place.open(),
          plugins: [release("2.0.0"), plugin("b", { "plugin.install": down })],
          releases: [release("1.0.0")],
          monitor: createMonitor(),
          autoEnable: false,
          tasks: { attempts: 1 },
          secretKeys,
        });
      const [here, there] = [await node(), await node()];
      const other = consoleOf(there).as("acme");
      const { page, click, confirm, follow, go, shows } = await open(here, "plugin=b");
      await shows("Not installed");
      await expect(other.enable("b")).rejects.toThrow("db password");
      await shows("Its install step failed: db password");

      await other.enable("a");
      await other.post("settings.save", { id: "a", values: { size: 3 } });
      await there.invoke("lab.durable", {}, acme);
      await go("plugin=a");
      await eventually(async () => expect(await page.getByLabel("Size").inputValue()).toBe("3"));
      await click("Go back to 1.0.0");
      await confirm("Pin");
      await eventually(async () => expect(await there.invoke("lab.first", {}, acme)).toBe("1.0.0"));
      await follow("Logs");
      await shows("Caused by: db host");
      isDown = false;
      await follow("Tasks");
      await click("Retry lab.durable");
      await eventually(async () =>
        expect(await other.get("runs.list")).toMatchObject([{ status: "succeeded" }]),
      );
    }, 120_000);
  });

  test("under maskErrors is sent no word of what a handler threw, for any screen", async () => {
    const caught = (_, ctx) => ctx.log.error({ err: new Error("db password") }, "Could not connect.");
    const host = await labHost({
      plugins: [
        plugin("a", { "lab.durable": down, "lab.action": caught }),
        plugin("b", { "plugin.install": down }),
      ],
      monitor: createMonitor(),
      maskErrors: true,
      tasks: { attempts: 1 },
    });
    const { handler } = consoleOf(host);
    const answers = [];
    const { page, go, shows } = await open(async (request) => {
      const response = await handler(request);
      answers.push(await response.clone().text());
      return response;
    });
    for (const hook of ["lab.action", "lab.durable"]) await host.invoke(hook, {}, acme);
    for (const route of [
      "plugin=b",
      "plugin=a&tab=activity",
      "plugin=a&tab=logs",
      "view=tasks",
      "view=health",
      "view=dispatches",
    ]) {
      await go(route);
      if (route === "view=dispatches") await page.locator("summary", { hasText: "lab.durable" }).click();
      await shows("The host's log has the cause.");
    }
    expect(answers.join()).toContain("Could not connect.");
    expect(answers.filter((text) => /db (password|host)/.test(text))).toEqual([]);
  });

  describe("for a tenant with 50 plugins", () => {
    async function crowded(options) {
      const release = (n, version = "2.0.0") =>
        plugin(
          `p${n}`,
          { "lab.durable": down, "lab.gate": () => true },
          { version, name: `Plugin ${n}`, settings: { size: { type: "integer", default: 1 } } },
        );
      const plugins = Array.from({ length: 50 }, (_, n) => release(n));
      return labHost({ plugins, releases: [release(0, "1.0.0")], monitor: createMonitor(), ...options });
    }

    test("and 10,000 runs loads one page of them", async () => {
      const host = await crowded({ tasks: { worker: false } });
      for (let n = 0; n < 200; n++) await host.invoke("lab.durable", {}, acme);
      const { handler } = consoleOf(host);
      const sizes = [];
      const { page, follow, shows } = await open(async (request) => {
        const response = await handler(request);
        if (request.url.includes("runs.list")) sizes.push((await response.clone().json()).length);
        return response;
      }, "view=tasks");
      await shows("Waiting 1,000+");
      await follow("Older");
      await shows("Newest");
      await follow("Older");
      await page.getByLabel("Plugin", { exact: true }).selectOption("Plugin 7");
      await shows("Waiting 200");
      await eventually(async () =>
        expect(await page.locator("li", { hasText: "Plugin 7" }).count()).toBe(50),
      );
      expect(new Set(sizes)).toEqual(new Set([51]));
      expect(
        await consoleOf(host).as("acme").post("runs.discardAll", { status: "waiting", plugin: "p7" }),
      ).toEqual({ count: 200, skipped: 0 });
    });

    test("has screens that fit a phone, pass axe-core, and are reached by Tab alone", async () => {
      const host = await crowded({ tasks: { attempts: 1 } });
      for (let n = 3; n < 50; n++) await host.plugins.disable(`p${n}`, acme);
      await host.plugins.settings("p1", acme).set("size", 2);
      await host.plugins.uninstall("p1", acme);
      const { page, go, shows } = await open(host);
      for (let n = 0; n < 3; n++) await host.invoke("lab.durable", {}, acme);

      /** The controls that Tab does not come to. */
      async function unreached() {
        await page.locator("#tenant").focus();
        await page.evaluate(`window.left = new Set([...document.querySelectorAll("main :is(a, button, input, select, summary)")].filter((each) => each.checkVisibility()));
          addEventListener("focusin", ({ target }) => left.delete(target))`);
        const count = await page.evaluate("left.size");
        expect(count).toBeGreaterThan(0);
        for (let n = 0; n < count + 6; n++) await page.keyboard.press("Tab");
        return page.evaluate("[...left].map((each) => each.outerHTML)");
      }
      const found = {};
      for (const [route, text] of [
        ["find=plugin 0", "Failing"],
        ["plugin=p0", "Go back to 1.0.0"],
        ["plugin=p0&tab=activity", "3 failures"],
        ["plugin=p0&tab=logs", "Caused by"],
        ["view=tasks&status=failed", "Retry all 6"],
        ["view=health", "See the cause"],
        ["view=dispatches&only=failed", "lab.durable"],
        ["view=explain&hook=dur", "A durable action."],
      ]) {
        await go(route);
        await shows(text);
        if (route.includes("dispatches")) await page.locator("summary").first().press("Enter");
        found[route] = [...(await flawsOf(page, ["light"])), ...(await unreached())];
      }
      expect(Object.entries(found).filter(([, flaws]) => flaws.length > 0)).toEqual([]);
    }, 240_000);
  });
});
