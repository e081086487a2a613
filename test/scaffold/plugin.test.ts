import { join } from "node:path";
import { discoverPlugins } from "hookspec/node";
import { expect, test } from "vitest";
import { createProject, repository } from "../support/project.js";

const tool = (path: string) => join(repository, "node_modules", path);
const catalog = `hookspec: 1
info: { name: blog, version: 1.0.0 }
capabilities: { read: d, edit: d, admin: d }
hooks:
  posts.get: { kind: call, description: d, permissions: { invoke: [read] } }
  posts.wipe: { kind: call, description: d, permissions: { invoke: host } }
  post:check: { kind: gate, description: d, permissions: { handle: [admin] } }
  post:save:
    kind: filter
    description: Matches **/x and {{y}}.
    permissions: { handle: [edit], invoke: [admin] }
    value: the post
    input: { type: object, required: [the post], properties: { the post: { type: string } } }
`;

test("a plugin asks for what its hooks need, and builds into a package that a host discovers", async () => {
  const project = createProject({
    "spec/hooks.yaml": catalog,
    "package.json": { dependencies: { seo: "1" } },
  });
  const { code, stdout } = await project.cli([
    "scaffold",
    "plugin",
    "node_modules/seo",
    "--hooks",
    "post:save,posts.*",
  ]);
  expect(code).toBe(0);
  expect(stdout).toContain("Handles: post:save\nMay call: posts.get\nAsks for: edit, read\n");
  expect(await project.node([tool("typescript/bin/tsc")], { cwd: "node_modules/seo" })).toMatchObject({
    code: 0,
    stdout: "",
  });
  expect(await discoverPlugins({ cwd: project.root })).toMatchObject([
    { id: "seo", capabilities: ["edit", "read"], calls: ["posts.get"] },
  ]);
});

test("the tests of a plugin for every hook of the reference catalog compile and pass", async () => {
  const project = createProject();
  await project.cli(["scaffold", "plugin", "all", "--hooks", "*", "--spec", join(repository, "spec")]);
  const [errors, run] = await Promise.all([
    project.tsc({ types: ["node"], noUnusedParameters: true }),
    project.node([tool("tsx/dist/cli.mjs"), "--test", "--test-reporter=tap", "test/plugin.test.ts"], {
      cwd: "all",
    }),
  ]);
  expect(errors).toEqual([]);
  expect(run.stdout).toMatch(/# pass 73\n# fail 0\n.*# todo 0/s);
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
