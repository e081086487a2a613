import { expect, it } from "vitest";
import { defaultsCatalog } from "../../support/defaults-catalog.js";
import { generatedProject } from "../../support/project.js";
import { describeWithPython, here, runPython } from "./support.js";

const program = `from defaults_hooks import Client, Context, Plugin
from defaults_hooks.models import (
    Page,
    PageWithDefaults,
    PostsListInputWithDefaults,
    QueryChangingInputWithDefaults,
)


class Pager(Plugin):
    id = "pager"
    version = "1.0.0"

    def posts_list(self, ctx: Context, params: PostsListInputWithDefaults) -> int:
        return params.limit + params.page.size + sum(page.size for page in params.pages or [])

    def page_changing(self, ctx: Context, page: PageWithDefaults) -> PageWithDefaults:
        return PageWithDefaults(size=page.size + 1)

    def query_changing(self, ctx: Context, params: QueryChangingInputWithDefaults) -> PageWithDefaults:
        return params.page


def call(client: Client) -> object:
    return client.posts.list(pages=[Page()])
`;

describeWithPython("applyDefaults in Python", () => {
  it("gives handlers the fields as present, and lets callers leave them out", async () => {
    const project = await generatedProject(defaultsCatalog, { outputs: ["python"] });
    project.write({ "pager.py": program });
    const mypy = ["-m", "mypy", "--strict", `--cache-dir=${here("../../../.scratch/mypy")}`, "pager.py"];
    const env = { MYPYPATH: project.path("generated/python") };
    expect(await runPython(mypy, project.root, { env })).toContain("no issues found");
  });
});
