import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { packedManifest, sandboxedPlugin } from "hookspec/sandbox";
import { createTestHost } from "hookspec/testing";
import { describe, expect, it } from "vitest";
import { pack } from "../../generator/commands/pack/pack.js";
import { repository } from "../support/project.js";
import { catalog, labSource, packed, projectWith } from "./lab.js";

const plugin = (more = "") => `export default { id: "a", version: "1.0.0", ${more} };`;

describe("hookspec pack", () => {
  it("writes one file with the manifest as data, and none of the host's code", async () => {
    const project = projectWith({
      "index.ts": `import { definePlugin } from "./generated/server.js";
        export default definePlugin({ id: "seo", version: "2.1.0", allowedHosts: ["example.com"], hooks: { "content:beforeSave": () => {} } });`,
    });
    cpSync(join(repository, "generated"), project.path("generated"), { recursive: true });
    const { code, stdout, stderr } = await project.cli(["pack", "index.ts", "--out", "out/seo.json"]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(stdout).toContain("Handles: content:beforeSave\nMay call: nothing\nMay reach: example.com\n");
    expect(await packedManifest(project.path("out/seo.json"))).toMatchObject({
      id: "seo",
      handlers: [{ hook: "content:beforeSave" }],
      builtFor: { name: "reference" },
    });
    expect(project.read("out/seo.json").length).toBeLessThan(25_000);
  });

  it.each([
    [
      "a module of Node",
      `\nimport { readFile } from "node:fs"; ${plugin("setup: readFile")}`,
      { code: "node-builtin", line: 2, column: 26 },
    ],
    [
      "a dependency that needs Node",
      `import "dep"; ${plugin()}`,
      { code: "node-builtin", file: "node_modules/dep/index.js" },
    ],
    ["a missing package", `import "gone"; ${plugin()}`, { code: "unbundlable-code" }],
    ["a URL", `import "https://example.test/a.js"; ${plugin()}`, { code: "unbundlable-code" }],
    ["a syntax error", "export default {", { code: "unbundlable-code", line: 1 }],
    [
      "a bundle that is too large",
      `import big from "big"; ${plugin("name: big")}`,
      { code: "bundle-too-large", help: expect.stringContaining("big (2,1") },
    ],
    [
      "no plugin",
      "export const a = 1;",
      { code: "unloadable-plugin", message: expect.stringContaining("default export") },
    ],
    [
      "an unknown key",
      plugin("capabilites: []"),
      { code: "unloadable-plugin", message: expect.stringContaining("capabilites") },
    ],
    [
      "a failure at load",
      `\n\nprocess.cwd(); ${plugin()}`,
      {
        code: "unloadable-plugin",
        message: expect.stringMatching(/process is not defined.*\(at index\.ts:3\)/),
      },
    ],
    [
      "an endless loop at load",
      "for (;;);",
      { code: "unloadable-plugin", message: expect.stringContaining("cpuMs") },
    ],
  ])("refuses %s, and writes nothing", async (_, source, diagnostic) => {
    const project = projectWith({
      "index.ts": source,
      "node_modules/dep/index.js": 'require("crypto");',
      "node_modules/big/index.js": `export default "${"x".repeat(2_100_000)}";`,
    });
    const result = await pack({ entry: "index.ts", out: "a.json", cwd: project.root });
    expect(result).toMatchObject({ ok: false, diagnostics: [diagnostic] });
    expect(project.exists("a.json")).toBe(false);
  });

  it("replaces a packed file with the same bytes, and no other file", async () => {
    const project = projectWith({ "index.ts": plugin() });
    const to = (out) => pack({ entry: "index.ts", out, cwd: project.root });
    const { bytes } = await to("a.json");
    expect((await to("a.json")).ok).toBe(true);
    expect(readFileSync(project.path("a.json"))).toEqual(Buffer.from(bytes));
    expect((await to("package.json")).diagnostics).toMatchObject([{ code: "unwritable-plugin" }]);
    expect(project.read("package.json")).toContain("module");
  });
});

describe("a packed file", () => {
  // Hosts keep such files in their stores, so never pack this one again.
  it("of format 1 runs", async () => {
    const host = await createTestHost(catalog, new URL("fixtures/format-1.plugin.json", import.meta.url));
    expect([await host.invoke("lab.run", "a"), await host.invoke("lab.run", "a")]).toEqual([2, 4]);
    expect(await host.invoke("lab.gate", {})).toEqual({
      allow: false,
      blockedBy: "counter",
      reason: "Closed.",
    });
    await host.close();
  });

  it.each([
    ["cut short", (text) => text.slice(0, -20), "its JSON is cut short"],
    ["changed", (text) => text.replace("lab.run", "lab.ran"), "its checksum does not match"],
    ["of a later format", (text) => text.replace(":1,", ":2,"), "it has format 2"],
    ["a script", () => labSource, "it was not written by `hookspec pack`"],
    ["too large", (text) => text.padEnd(9e6), "larger than the limit of 8 MiB"],
  ])("is refused if it is %s", async (_, change, cause) => {
    const bytes = Buffer.from(change(Buffer.from(await packed(labSource)).toString()));
    await expect(sandboxedPlugin(bytes)).rejects.toMatchObject({
      code: "InvalidPlugin",
      message: expect.stringContaining(cause),
    });
  });

  it("runs in a test host, with its setup and teardown, and its errors point at the author's lines", async () => {
    const project = projectWith({
      "src/check.ts":
        "// Checks.\nexport function check(text: string): void {\n  if (!text) throw new RangeError('Empty.');\n}\n",
      "src/index.ts": `import { check } from "./check.js";
        export default new (class {
          id = "a";
          version = "1.0.0";
          setup({ log }) { log.info("Set up."); }
          teardown() { console.log("Torn down."); }
          "lab.run"(text: string) { check(text); }
        })();`,
    });
    await pack({ entry: "src/index.ts", out: "a.json", cwd: project.root });
    const host = await createTestHost(catalog, project.path("a.json"));
    const error = await host.invoke("lab.run", "").catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "HandlerError", plugin: "a" });
    expect((error.cause ?? error).stack).toMatch(
      /^RangeError: Empty\.\n +at check \(src\/check\.ts:3:\d+\)\n.*src\/index\.ts:7:/,
    );
    await host.close();
    expect(host.logs.filter(({ level }) => level === "info").map(({ message }) => message)).toEqual([
      "Set up.",
      "Torn down.",
    ]);
  });
});
