import { createHttpHandler } from "hookspec/http";
import { toNodeHandler } from "hookspec/node";
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { createHost } from "../../generated/server.js";
import { describeInBrowser, launchBrowser } from "../support/browser.js";
import { bundle } from "./support/bundle.js";
import { servePages } from "./support/pages.js";
import { serve } from "./support/servers.js";

// The page is the host. `mount` adds a frame and serves it; with `origin`, it expects that origin of it.
const workspace = `
  import { iframeChannel, serveBridge } from "hookspec/bridge";
  import { createHost } from "./generated/server.ts";
  const host = await createHost();
  try { new Function(""); } catch { globalThis.evalIsForbidden = true; }
  const bridges = (globalThis.bridges = {});
  const frames = (globalThis.elements = {});
  globalThis.serve = (name, caller, origin = "null") =>
    void (bridges[name] = serveBridge(host, iframeChannel(frames[name], { origin }), { caller }));
  globalThis.mount = (name, src, sandboxed, inShadow) => {
    const parent = inShadow ? document.body.appendChild(document.createElement("div")).attachShadow({ mode: "open" }) : document.body;
    frames[name] = parent.appendChild(Object.assign(document.createElement("iframe"), { name, src }, sandboxed && { sandbox: "allow-scripts" }));
  };
  globalThis.worker = (caller) => {
    const worker = new Worker("/worker.js", { type: "module" });
    serveBridge(host, worker, { caller });
    return new Promise((resolve) => worker.addEventListener("message", ({ data }) => data === "claimed" && resolve()));
  };
  document.body.dataset.ready = "";`;

const applet = `
  import { bridgeTransport, parentChannel } from "hookspec/bridge";
  import { httpTransport } from "hookspec/client";
  import { createHooksProxy } from "./generated/client.ts";
  const query = new URLSearchParams(location.search);
  globalThis.connect = (timeout = 60000) =>
    void (globalThis.client = createHooksProxy(bridgeTransport(parentChannel({ origin: query.get("parent"), timeout }))));
  globalThis.overHttp = (url) => createHooksProxy(httpTransport({ url, token: "t" }));
  globalThis.edit = () => {
    const area = document.body.appendChild(Object.assign(document.createElement("textarea"), { value: "# Welcome 👋" }));
    area.setSelectionRange(2, 9);
    return client.hooks.claim({ resource_id: "r1", pane_id: "left" }, {
      "docs.getOpenedFile": () => ({ path: "a.md", content: area.value, is_dirty: false, cursor: area.selectionEnd }),
      "docs.insertAtSelection": ({ text }) => (area.setRangeText(text, area.selectionStart, area.selectionEnd, "end"), { cursor: area.selectionEnd }),
    });
  };
  globalThis.read = () => client.docs.getOpenedFile({ resource_id: "r1" }).then(({ content }) => content, ({ code }) => code);`;

const worker = `
  import { bridgeTransport } from "hookspec/bridge";
  const file = { path: null, content: "from a worker", is_dirty: false, cursor: 0 };
  await bridgeTransport(self).claim({ resource_id: "r1" }, { "docs.getOpenedFile": () => file });
  postMessage("claimed");`;

const manifest = (id, capabilities, calls = []) => ({ id, apiVersion: 1, capabilities, hooks: { calls } });
const editor = manifest("editor", ["hooks:provide", "docs:write"]);
const consumer = ["hooks:consume", "docs:read", "docs:write"];
const assistant = manifest("assistant", consumer, ["docs.getOpenedFile", "docs.insertAtSelection"]);

describeInBrowser("applets in Chromium, under a policy without unsafe-eval", () => {
  let browser, page, home, elsewhere;

  beforeAll(async () => {
    const scripts = {
      workspace: await bundle(workspace),
      applet: await bundle(applet),
      worker: await bundle(worker),
    };
    [home, elsewhere] = [await servePages(scripts), await servePages(scripts)];
    browser = await launchBrowser();
    page = await browser.newPage();
  });
  afterAll(() => browser?.close());
  beforeEach(async () => {
    await page.goto(`${home}/workspace`);
    await page.locator("body[data-ready]").waitFor({ state: "attached" });
  });

  async function mount(name, { at = home, parent = home, sandboxed = true, inShadow = false } = {}) {
    const loading = page.waitForEvent("framenavigated", (frame) => frame.name() === name);
    await page.evaluate(
      (args) => globalThis.mount(...args),
      [name, `${at}/applet?parent=${parent}`, sandboxed, inShadow],
    );
    const frame = await loading;
    await frame.waitForLoadState();
    return frame;
  }
  const serveFrame = (...args) => page.evaluate((given) => globalThis.serve(...given), args);
  const read = (frame) => frame.evaluate(() => globalThis.read());
  async function start(caller, options = {}) {
    const frame = await mount(caller.id, options);
    await serveFrame(caller.id, caller);
    await frame.evaluate(() => globalThis.connect());
    if (caller === editor) await frame.evaluate(() => globalThis.edit());
    return frame;
  }

  it("let a sandboxed frame read and change the editor that claimed the target", async () => {
    const pane = await start(editor);
    const frame = await start(assistant);
    expect(await page.evaluate(() => globalThis.evalIsForbidden)).toBe(true);
    expect(await frame.evaluate(() => origin)).toBe("null");
    expect(await read(frame)).toBe("# Welcome 👋");
    const inserting = frame.evaluate(() =>
      globalThis.client.docs.insertAtSelection({ resource_id: "r1", text: "Olá" }),
    );
    expect(await inserting).toEqual({ cursor: 5 });
    expect(await pane.inputValue("textarea")).toBe("# Olá 👋");
  });

  it("deny an applet that is off the allowlist", async () => {
    await start(editor);
    expect(await read(await start(manifest("nosy", consumer, ["docs.search"])))).toBe("PermissionDenied");
  });

  it("connect when the frame starts before the page serves it", async () => {
    const frame = await mount("early", { at: elsewhere, sandboxed: false });
    await frame.evaluate(() => globalThis.connect());
    const reading = read(frame);
    await serveFrame("early", assistant, elsewhere);
    expect(await reading).toBe("TargetNotAvailable");
  });

  it.each([
    ["a frame from another origin", () => [{ at: elsewhere, sandboxed: false }, home]],
    [
      "a frame from another origin, where a sandboxed one is expected",
      () => [{ at: elsewhere, sandboxed: false }, "null"],
    ],
    ["a page that the frame does not expect", () => [{ parent: elsewhere }, "null"]],
  ])("ignore %s", async (_, setting) => {
    const [options, expected] = setting();
    const frame = await mount("stranger", options);
    await serveFrame("stranger", assistant, expected);
    await frame.evaluate(() => globalThis.connect(500));
    expect(await read(frame)).toBe("TransportError");
  });

  it("ignore a frame of the right origin that is not the one served", async () => {
    const intended = await mount("intended");
    await serveFrame("intended", assistant);
    const other = await mount("other");
    await other.evaluate(() => globalThis.connect(500));
    expect(await read(other)).toBe("TransportError");
    await intended.evaluate(() => globalThis.connect());
    expect(await read(intended)).toBe("TargetNotAvailable");
  });

  it.each([
    ["is removed", false, () => globalThis.elements.editor.remove()],
    ["is removed from a shadow root", true, () => globalThis.elements.editor.remove()],
    ["navigates away", false, () => void (globalThis.elements.editor.src += "&again")],
  ])("give TargetNotAvailable once the editor %s", async (_, inShadow, unmount) => {
    await start(editor, { inShadow });
    const frame = await start(assistant);
    expect(await read(frame)).toBe("# Welcome 👋");
    await page.evaluate(unmount);
    await page.evaluate(() => globalThis.bridges.editor.closed);
    expect(await read(frame)).toBe("TargetNotAvailable");
  });

  it("serve a frame's next document on a new channel", async () => {
    const pane = await start(editor);
    await pane.goto(`${pane.url()}&again`);
    await page.evaluate(() => globalThis.bridges.editor.closed);
    await serveFrame("editor", editor);
    await pane.evaluate(() => (globalThis.connect(), globalThis.edit()));
    expect(await read(await start(assistant))).toBe("# Welcome 👋");
  });

  it("let a web worker claim a target", async () => {
    await page.evaluate((caller) => globalThis.worker(caller), editor);
    expect(await read(await start(assistant))).toBe("from a worker");
  });

  it("reach a host on another origin over HTTP only if its CORS allows", async () => {
    const host = await createHost();
    const frame = await mount("web", { sandboxed: false });
    const listFrom = async (origins) => {
      const url = await serve(
        toNodeHandler(createHttpHandler(host, { authenticate: () => assistant, cors: { origins } })),
      );
      return frame.evaluate(
        (to) =>
          globalThis
            .overHttp(to)
            .docs.getOpenedFile({ resource_id: "r1" })
            .catch(({ code }) => code),
        url,
      );
    };
    expect([await listFrom([home]), await listFrom([elsewhere])]).toEqual([
      "TargetNotAvailable",
      "TransportError",
    ]);
    await host.close();
  });
});
