import { join } from "node:path";
import { discoverPlugins } from "hookspec/node";
import { expect, test } from "vitest";
import { createProject, repository } from "../support/project.js";

const catalog = `hookspec: 1
info: { name: blog, version: 1.0.0 }
capabilities: { read: d, edit: d, admin: d }
hooks:
  posts.get: { kind: call, description: d, permissions: { invoke: [read] } }
  posts.wipe: { kind: call, description: d, permissions: { invoke: host } }
  admin.check: { kind: gate, description: d, permissions: { handle: [admin] } }
  post:check: { kind: gate, description: d }
  post:saved: { kind: action, description: d, detached: true }
  post:paid: { kind: action, description: d, durable: true }
  post:send: { kind: filter, description: d, cancellable: true, input: { type: number } }
  post:route: { kind: first, description: d }
  post:tags: { kind: collect, description: d }
  post:judge: { kind: provider, description: d, output: { enum: [ham, spam] }, examples: [{ output: spam }] }
  post:index: { kind: task, description: d }
  post:install: { role: install }
  post:run: { role: runTask }
  post:save:
    kind: filter
    description: Matches **/x and {{y}}.
    permissions: { handle: [edit], invoke: [admin] }
    value: the post
    input: { type: object, required: [the post], properties: { the post: { type: string } } }
`;

test("a plugin asks for what its hooks need, builds, passes its tests and can be discovered", async () => {
  const project = createProject({
    "spec/hooks.yaml": catalog,
    "package.json": { dependencies: { seo: "1" } },
  });
  const cwd = "node_modules/seo";
  const { code, stdout } = await project.cli(["scaffold", "plugin", cwd, "--hooks", "post:*,posts.*"]);
  expect(code).toBe(0);
  expect(stdout).toContain("May call: posts.get\nAsks for: edit, read\n");

  const tsc = [join(repository, "node_modules/typescript/bin/tsc"), "--noUnusedParameters"];
  expect(await project.node(tsc, { cwd })).toMatchObject({ code: 0, stdout: "" });
  const run = await project.node(["--test-reporter=tap", "dist/test/plugin.test.js"], { cwd });
  expect(run.stdout).toMatch(/# pass 12\n# fail 0\n.*# todo 0/s);
  expect(await discoverPlugins({ cwd: project.root })).toMatchObject([
    { id: "seo", capabilities: ["edit", "read"], calls: ["posts.get"] },
  ]);
});

test("wrong hooks and a folder in use are refused together, and nothing is written", async () => {
  const project = createProject({ "spec/hooks.yaml": catalog, "seo/notes.txt": "mine" });
  const before = project.snapshot();
  const { code, stderr } = await project.cli([
    "scaffold",
    "plugin",
    "seo",
    "--hooks",
    "post:svae",
    "posts.wipe",
  ]);
  expect(code).toBe(1);
  expect(stderr).toMatch(/Did you mean "post:save".*Only the host may.*folder-not-empty/s);
  expect(project.snapshot()).toEqual(before);
});
