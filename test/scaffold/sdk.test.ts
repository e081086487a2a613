import { join } from "node:path";
import { expect, test } from "vitest";
import { cliPath, createProject, repository } from "../support/project.js";

const catalog = `hookspec: 1
info: { name: My Blog, version: 1.2.0 }
hooks:
  post:title: { kind: filter, description: d, input: string }
`;

test("an SDK builds, and a program uses each of its entries", async () => {
  const project = createProject({
    "spec/hooks.yaml": catalog,
    "package.json": { type: "module", devDependencies: { hookspec: "file:../hookspec.tgz" } },
    "main.ts": `import { createHost, definePlugin } from "my-blog-sdk";
      import { createHooksProxy } from "my-blog-sdk/client";
      import type { HookInput } from "my-blog-sdk/types";
      import model from "my-blog-sdk/catalog.json" with { type: "json" };
      const trim = (title: HookInput<"post:title">) => title.trim();
      const host = await createHost({ plugins: [definePlugin({ id: "a", version: "1", hooks: { "post:title": trim } })] });
      console.log(await createHooksProxy(host.connect()).post.title(" Hi "), model.info.version);`,
  });
  const cwd = "node_modules/my-blog-sdk";
  expect(await project.cli(["scaffold", "sdk", cwd])).toMatchObject({ code: 0, stderr: "" });
  expect(JSON.parse(project.read(`${cwd}/package.json`))).toMatchObject({
    name: "my-blog-sdk",
    version: "1.2.0",
    peerDependencies: { hookspec: expect.stringMatching(/^>=/) },
    devDependencies: { hookspec: "file:../../../hookspec.tgz" },
  });

  for (const args of [[cliPath, "generate"], [join(repository, "node_modules/typescript/bin/tsc")]])
    expect(await project.node(args, { cwd })).toMatchObject({ code: 0 });
  expect(await project.tsc({ noEmit: false, resolveJsonModule: true })).toEqual([]);
  expect((await project.node(["main.js"])).stdout).toBe("Hi 1.2.0\n");
});

test("a folder in use is refused", async () => {
  const project = createProject({ "spec/hooks.yaml": catalog, "sdk/notes.txt": "mine" });
  const { code, stderr } = await project.cli(["scaffold", "sdk", "sdk"]);
  expect([code, project.exists("sdk/package.json")]).toEqual([1, false]);
  expect(stderr).toContain("folder-not-empty");
});
