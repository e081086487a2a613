import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { describeInBrowser, launchBrowser } from "../support/browser.js";
import { repository } from "../support/project.js";
import { bundle } from "../transports/support/bundle.js";
import { serve } from "../transports/support/servers.js";
import { labSource, packed } from "./lab.js";

const script = `
  import { sandboxedPlugin } from "hookspec/sandbox";
  import { createHost } from "./generated/server.ts";
  globalThis.start = async (limits) => {
    const plugin = await sandboxedPlugin("/plugin.json", { wasm: "/quickjs.wasm", limits });
    const host = await createHost({ plugins: [plugin] });
    const run = (code) => host.invoke("lab.filter", { code, url: location.href }, { kind: "filter" });
    globalThis.run = (code) => run(code).catch(({ message }) => message);
  };`;
const source = `${labSource.replace("export default", "const { hooks } =")}
  export default {
    id: "lab",
    version: "1.0.0",
    capabilities: ["hooks:provide"],
    allowedHosts: ["*"],
    hooks: { "lab.filter": { kind: "filter", handler: hooks["lab.filter"] } },
  };`;

describeInBrowser("the sandbox in Chromium, under a policy without unsafe-eval", () => {
  it("runs a plugin that sees nothing of the page, and holds it to its limits", async () => {
    const files = {
      "/": ["text/html", '<!doctype html><script type="module" src="/main.js"></script>'],
      "/main.js": ["text/javascript", await bundle(script)],
      "/plugin.json": ["application/json", await packed(source)],
      "/quickjs.wasm": [
        "application/wasm",
        readFileSync(join(repository, "node_modules/quickjs-wasi/quickjs.wasm")),
      ],
    };
    const url = await serve((request, response) => {
      const [type = "text/plain", body] = files[request.url] ?? [];
      const policy = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
      response.writeHead(200, { "content-type": type, "content-security-policy": policy }).end(body);
    });
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(url);
    const run = (code) => page.evaluate((text) => globalThis.run(text), code);

    await page.evaluate(() => globalThis.start({ cpuMs: 50_000, memoryMb: 4 }));
    expect(await run("() => [typeof window, typeof document, typeof fetch].join()")).toBe(
      "undefined,undefined,undefined",
    );
    expect(await run('(ctx) => ctx.kv.update("n", (n = 1) => n + 1)')).toBe(2);
    expect(await run("(ctx, { url }) => ctx.http.fetch(url)")).toContain('allowedAddresses to ["*"]');
    expect(await run("() => new ArrayBuffer(1e8)")).toContain("memoryMb");
    expect(await run("function deeper() { return deeper() + 1; }")).toContain("stack");
    await page.evaluate(() => globalThis.start({}));
    expect(await run("() => { for (;;); }")).toContain("cpuMs");
  }, 180_000);
});
