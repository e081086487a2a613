import { discoverPlugins } from "hookspec/node";
import { expect, test } from "vitest";
import { createProject } from "../support/project.js";

const packaged = (
  name,
  plugin,
  source = `export default { id: ${JSON.stringify(name)}, version: "1.0.0" };`,
) => ({
  [`node_modules/${name}/package.json`]: {
    name,
    type: "module",
    exports: {},
    hookspec: plugin && { plugin },
  },
  [`node_modules/${name}/the plugin.js`]: source,
});

test("finds the dependencies that have a plugin entry, wherever Node would", async () => {
  const project = createProject({
    "app/package.json": {
      dependencies: { zeta: "1", "@acme/seo": "1", plain: "1" },
      optionalDependencies: { absent: "1" },
    },
    ...packaged("zeta", "./the plugin.js"),
    ...packaged("@acme/seo", "the plugin.js"),
    ...packaged("plain", undefined),
    ...packaged("unlisted", "./the plugin.js"),
  });
  expect((await discoverPlugins({ cwd: project.path("app") })).map(({ id }) => id)).toEqual([
    "@acme/seo",
    "zeta",
  ]);
});

test.each([
  [packaged("bad", "./missing.js"), /bad cannot be imported/],
  [packaged("bad", "../other/the plugin.js"), /bad must be the path of a file in that package/],
  [packaged("bad", "./the plugin.js", "export const x = 1;"), /bad must export a plugin as its default/],
  [{}, /bad is not installed/],
])("names the package at fault (%#)", async (files, cause) => {
  const project = createProject({ "package.json": { dependencies: { bad: "1" } }, ...files });
  await expect(discoverPlugins({ cwd: project.root })).rejects.toThrow(cause);
});
