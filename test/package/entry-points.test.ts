import { join } from "node:path";
import { expect, test } from "vitest";
import { conditionsOf, entryPoints, manifest } from "../../scripts/entry-points.js";
import { createProject, repository } from "../support/project.js";

// A new entry point can be added as a plain path. Then: npm test -- entry-points --update
test("each entry point in package.json has the same conditions", async () => {
  const written = Object.fromEntries(entryPoints.map((entry) => [entry.subpath, conditionsOf(entry)]));
  const wanted = { ...manifest, exports: { ...manifest.exports, ...written } };
  await expect(`${JSON.stringify(wanted, null, 2)}\n`).toMatchFileSnapshot(join(repository, "package.json"));
});

const names = entryPoints
  .filter(({ isRuntime }) => isRuntime)
  .map(({ subpath }) => `hookspec${subpath.slice(1)}`);

const project = createProject({
  "main.cjs": `(async () => {
    const report = {};
    for (const name of ${JSON.stringify(names)}) {
      const [required, imported] = [require(name), await import(name)];
      report[name] = {
        missing: Object.keys(imported).filter((key) => typeof required[key] !== typeof imported[key]),
        isSame: Object.keys(imported).every((key) => required[key] === imported[key]),
      };
    }
    const classes = [require("hookspec/client"), require("hookspec/runtime"), await import("hookspec/runtime")];
    const isOneError = classes.every((a) => classes.every((b) => new a.HookError("Rejected", "") instanceof b.HookError));
    console.log(JSON.stringify({ report, isOneError, isOneClass: classes[0].HookError === classes[1].HookError }));
  })();`,
});

test.each([
  ["the very modules that import gives", [], true],
  ["a CommonJS build, where it cannot load ES modules", ["--no-experimental-require-module"], false],
])("require gives %s", async (_, flags, isSame) => {
  const { stdout, stderr } = await project.node([...flags, "main.cjs"]);
  expect(stderr).not.toContain("Error");
  expect(JSON.parse(stdout)).toEqual({
    report: Object.fromEntries(names.map((name) => [name, { missing: [], isSame }])),
    isOneError: true,
    isOneClass: true,
  });
});
