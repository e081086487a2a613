import { expect, it } from "vitest";
import { pluginProject } from "../../support/plugin-project.js";
import { describeWithPython, here, runPython } from "./support.js";

const program = `from notifier_hooks import Context, Plugin
from notifier_hooks.models import Author, NotifierLastOutput, Submission


class Notifier(Plugin):
    id = "notifier"
    version = "1.0.0"

    def forms_submitted(self, ctx: Context, submission: Submission) -> None:
        ctx.log.info(submission.id)

    def notifier_last(self, ctx: Context) -> NotifierLastOutput:
        return NotifierLastOutput(of=Submission(id="a"), to=Author(email="a@example.com"))
`;

describeWithPython("a plugin's catalog in Python", () => {
  it("types the hooks of all the catalogs, and is in the manifest", async () => {
    const project = await pluginProject(["catalog", "python"]);
    project.write({ "notifier.py": program });
    const path = project.path("notifier/generated/python");
    const env = { MYPYPATH: path, PYTHONPATH: path };
    const mypy = ["-m", "mypy", "--strict", `--cache-dir=${here("../../../.scratch/mypy")}`, "notifier.py"];
    expect(await runPython(mypy, project.root, { env })).toContain("no issues found");
    await runPython(["-m", "ruff", "format", "--isolated", "--check", path], project.root);
    const print = "import json, notifier; print(json.dumps(notifier.Notifier().manifest()))";
    expect(JSON.parse(await runPython(["-c", print], project.root, { env }))).toMatchObject({
      builtFor: { name: "site", version: "2.0.0" },
      provides: { name: "notifier", hooks: [{ name: "notifier.last" }] },
    });
  });
});
