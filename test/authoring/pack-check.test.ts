import { pack } from "hookspec";
import { createTestHost } from "hookspec/testing";
import { beforeAll, describe, expect, it } from "vitest";
import { createProject, generatedProject } from "../support/project.js";

const catalog = `hookspec: 1
info: { name: blog, version: 1.0.0 }
capabilities: { posts:read: Read., posts:edit: Edit. }
hooks:
  post:beforeSave: { kind: filter, description: A., input: string, permissions: { handle: [posts:edit] } }
  post:saved: { kind: action, description: B. }
  post:render: { kind: action, description: C., trusted: true }
  posts.get: { kind: call, description: D., permissions: { invoke: [posts:read] } }
  posts.count: { kind: call, description: E. }
`;
const source = (rest) => `import { definePlugin } from "./generated/server.js";
export default definePlugin({ id: "a", version: "1.0.0",
${rest} });`;

let project;
beforeAll(async () => {
  project = await generatedProject(catalog, { outputs: ["code", "catalog"] });
});

let count = 0;
function packed(text, options = {}) {
  const entry = `plugin${count++}.ts`;
  project.write({ [entry]: text });
  return pack({ entry, cwd: project.root, ...options });
}

describe("pack, beside a catalog", () => {
  it("reports each handler that a host would refuse, and writes nothing", async () => {
    const hooks =
      'hooks: { "post:savd"() {}, "post:beforeSave"() {}, "post:render"() {}, "post:saved"() {} }';
    const { ok, diagnostics } = await packed(source(hooks), { out: "refused.json" });
    expect([ok, project.exists("refused.json")]).toEqual([false, false]);
    expect(diagnostics).toMatchObject([
      { code: "refused-plugin", help: 'Did you mean "post:saved"?' },
      { code: "refused-plugin", message: expect.stringContaining("posts:edit") },
      { code: "refused-plugin", message: expect.stringContaining("in-process") },
    ]);
  });

  it.each([
    ['capabilities: ["posts:raed"]', "posts:read"],
    ['calls: ["posts.gte"]', "posts.get"],
  ])("suggests a name for %s", async (declared, meant) => {
    expect((await packed(source(declared))).diagnostics).toMatchObject([
      { help: `Did you mean "${meant}"?` },
    ]);
  });

  it("warns of a call that is not on the allowlist, at its line", async () => {
    const { ok, diagnostics } = await packed(
      source(`calls: ["posts.count"], capabilities: ["posts:read"], hooks: { async "post:saved"(_, { client }) {
        await client.posts.count();
        await client.posts.get();
      } }`),
    );
    expect(ok).toBe(true);
    expect(diagnostics).toMatchObject([
      { code: "missing-grant", line: 5, help: 'Add "posts.get" to its calls.' },
    ]);
  });

  it("passes a plugin that needs another, or has a method that only looks like a call", async () => {
    const result = await packed(
      source(`requires: { other: "^1.0.0" }, hooks: { "post:saved"() {
        const api = { posts: { get() {} } };
        api.posts.get();
      } }`),
    );
    expect(result).toMatchObject({ ok: true, diagnostics: [] });
    expect(result.unchecked).toBeUndefined();
  });

  it("packs a refused plugin when told not to check", async () => {
    expect(await packed(source('hooks: { "post:savd"() {} }'), { check: false })).toMatchObject({ ok: true });
  });

  it("refuses a plugin that a newer catalog has left behind", async () => {
    project.write({ "next.yaml": catalog.replace("1.0.0", "2.0.0").replace("B.", "B., input: number") });
    const { diagnostics } = await packed(source('hooks: { "post:saved"() {} }'), { spec: "next.yaml" });
    expect(diagnostics).toMatchObject([{ message: expect.stringContaining("post:saved, which differs") }]);
  });
});

describe("pack, without the plugin's catalog", () => {
  const plain = 'export default { id: "a", version: "1.0.0", hooks: { "post:savd"() {} } };';

  it("says that it could not check, and checks against --spec", async () => {
    const alone = createProject({ "a.js": plain, "host.json": project.read("generated/catalog.json") });
    const command = ["pack", "a.js", "--out", "a.json"];
    expect(await alone.cli(command)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("Could not check it as a host would: the project has no catalog."),
    });
    expect(await alone.cli([...command, "--spec", "host.json"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Did you mean "post:saved"?'),
    });
  });

  it.each([
    ["is another host's", catalog.replace("name: blog", "name: shop"), "built for the catalog blog"],
    ["has errors", "hoks: {}", "has errors"],
  ])("packs it if the project's catalog %s", async (_, text, reason) => {
    project.write({ "good.ts": source("") });
    const { root } = createProject({ "spec/hooks.yaml": text });
    const result = await pack({ entry: project.path("good.ts"), cwd: root });
    expect(result).toMatchObject({ ok: true, unchecked: expect.stringContaining(reason) });
  });

  it("fails if the catalog that it was given is not there", async () => {
    expect(await packed(plain, { spec: "gone.json" })).toMatchObject({ ok: false });
  });
});

describe("a plugin on generated CommonJS", () => {
  const handler = '{ "post:saved"() { throw new HookError("Rejected", "No.") } }';
  const definition = `({ id: "a", version: "1.0.0", hooks: ${handler} })`;
  let common;
  beforeAll(async () => {
    common = createProject({
      "package.json": {},
      "spec/hooks.yaml": catalog,
      "hookspec.config.yaml": "outputs: [code]\nlanguage: js\nmodule: cjs\n",
    });
    await common.generate();
  });

  it.each([
    [
      "destructures",
      `const { HookError } = require("hookspec/runtime");
      const { definePlugin } = require("./generated/server.js");
      module.exports = definePlugin${definition};`,
    ],
    [
      "keeps the modules, as tsc does",
      `const runtime_1 = require("hookspec/runtime");
      const server_1 = require("./generated/server");
      const HookError = runtime_1.HookError;
      module.exports = (0, server_1.definePlugin)${definition};`,
    ],
    [
      "is an ES module",
      `import { HookError } from "hookspec/runtime";
      import { definePlugin } from "./generated/server.js";
      export default definePlugin${definition};`,
    ],
  ])("that %s packs without the host, and runs", async (_, text) => {
    common.write({ "plugin.js": text });
    const { bytes, manifest } = await pack({ entry: "plugin.js", cwd: common.root });
    expect(bytes.length).toBeLessThan(12_000);
    expect(manifest.builtFor.name).toBe("blog");
    const host = await createTestHost((await project.import("generated/server.ts")).catalog, bytes);
    await expect(host.invoke("post:saved")).rejects.toMatchObject({ code: "Rejected", message: "No." });
    await host.close();
  });

  it("that uses more of the server module still has it", async () => {
    common.write({
      "plugin.js": `const server = require("./generated/server.js");
        const { catalog } = server;
        module.exports = server.definePlugin({ id: catalog.name, version: "1.0.0" });`,
    });
    expect((await pack({ entry: "plugin.js", cwd: common.root })).manifest.id).toBe("blog");
  });
});
