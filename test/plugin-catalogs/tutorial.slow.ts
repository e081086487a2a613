import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createProject, repository } from "../support/project.js";
import { samplesIn } from "../support/samples.js";

test("the tutorial builds Forms in an empty folder, and pack refuses a keyword that no host can check", async () => {
  const project = createProject({ "package.json": { type: "module" } });
  symlinkSync(join(repository, "node_modules/tsx"), project.path("node_modules/tsx"), "junction");
  const hookspec = async (command) => {
    const { code, stderr } = await project.cli(command.split(" "));
    expect({ command, code, stderr }).toMatchObject({ code: 0 });
  };
  await hookspec("init");
  for (const { file, language, text } of samplesIn(join(repository, "docs/forms-tutorial.md"))) {
    if (file) project.write({ [file]: text });
    if (language === "sh")
      for (const [command] of text.matchAll(/(?<=npx hookspec ).+/g)) await hookspec(command);
  }
  expect(await project.tsc({ types: ["node"] })).toEqual([]);
  expect((await project.node(["--import", "tsx", "src/try-forms.ts"])).stdout).toMatch(
    /^201\n.*message: 'Hello'/s,
  );
  await hookspec("pack forms/plugin.ts --spec forms/spec --out forms.plugin.json");

  const input = { unevaluatedProperties: false };
  project.write({
    "forms/strict.ts": `import forms from "./plugin.js";
      const hooks = forms.provides.hooks.map((hook) => ({ ...hook, input: ${JSON.stringify(input)} }));
      export default { ...forms, provides: { ...forms.provides, hooks } };`,
  });
  expect(await project.cli(["pack", "forms/strict.ts", "--out", "strict.json"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("the keyword unevaluatedProperties"),
  });
}, 240_000);
