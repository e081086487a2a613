import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { env, follow, shell } from "../../package/tutorial.js";
import { createProject, repository } from "../../support/project.js";
import { samplesIn } from "../../support/samples.js";
import { pythonIn, toolsFolder } from "./interpreter.js";
import { clean, describeWithPython, lint, runPython } from "./support.js";

describeWithPython("the manual's pages on Python", () => {
  const folder = mkdtempSync(join(tmpdir(), "hookspec-python-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  it("has a tutorial that works word for word, from a tarball", async () => {
    const [{ filename }] = JSON.parse(shell(`npm pack --json --pack-destination "${folder}"`, repository));
    // The page's `python3` is then the interpreter that is being checked.
    env["PATH"] = `${join(toolsFolder, "bin")}:${env["PATH"]}`;

    follow("python-tutorial.md", join(folder, filename), folder);
    expect(await lint(join(folder, "stamp"), ["src", "tests"], { MYPYPATH: "generated/python" })).toMatch(
      clean,
    );
  });

  it("has samples that are typed, and that run where they need no host", async () => {
    const samples = samplesIn(join(repository, "docs/python.md")).filter(
      ({ language }) => language === "python",
    );
    const project = createProject(
      Object.fromEntries(samples.map(({ text }, index) => [`sample${index}.py`, text])),
    );
    const MYPYPATH = ["generated/python", "src"].map((path) => join(folder, "stamp", path)).join(":");
    expect(await lint(project.root, ["."], { MYPYPATH })).toMatch(clean);

    const options = { program: pythonIn(join(folder, ".venv")), env: { WEBHOOK_SECRET: "whsec_YQ==" } };
    const runnable = samples.filter(({ text }) => !text.includes("localhost"));
    expect(runnable).toHaveLength(4);
    for (const { text } of runnable) await runPython(["-c", text], project.root, options);
  });
});
