import { expect, it } from "vitest";
import { defaultsCatalog } from "../../support/defaults-catalog.js";
import { generatedProject } from "../../support/project.js";
import { cargo, describeWithCargo, packageFiles } from "./cargo.js";

const program = `#![deny(warnings)]
use defaults_hooks::*;

pub struct Pager;

impl Plugin for Pager {
    fn manifest(&self) -> Manifest {
        Manifest::new("pager", "1.0.0")
    }

    async fn posts_list(&self, _: &Context, input: types::PostsListInputWithDefaults) -> Result<types::PostsListOutput> {
        Ok((input.limit + input.page.size).into())
    }

    async fn page_changing(&self, _: &Context, page: types::PageWithDefaults) -> Result<types::PageWithDefaults> {
        Ok(page)
    }

    async fn query_changing(&self, _: &Context, input: types::QueryChangingInputWithDefaults) -> Result<types::PageWithDefaults> {
        Ok(input.page)
    }
}

pub fn left_out() -> <hooks::PostsList as Hook>::Input {
    types::PostsListInput { limit: None, ..Default::default() }
}
`;

describeWithCargo("applyDefaults in Rust", () => {
  it("gives handlers the fields as present, and lets callers leave them out", async () => {
    const project = await generatedProject(defaultsCatalog, { outputs: ["rust"] });
    project.write({
      ...packageFiles("pager", ['defaults-hooks = { path = "generated/rust" }']),
      "src/lib.rs": program,
    });
    expect(await cargo("check --quiet", project.root)).toBe("");
    await cargo("fmt --check", project.path("generated/rust"));
  });
});
