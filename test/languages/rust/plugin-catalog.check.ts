import { expect, it } from "vitest";
import { pluginProject } from "../../support/plugin-project.js";
import { cargo, describeWithCargo, packageFiles } from "./cargo.js";

const program = `use notifier_hooks::*;

struct Notifier;

impl Plugin for Notifier {
    fn manifest(&self) -> Manifest {
        Manifest::new("notifier", "1.0.0")
    }

    async fn forms_submitted(&self, _: &Context, _: types::Submission) -> Result<()> {
        Ok(())
    }

    async fn notifier_last(&self, _: &Context) -> Result<types::NotifierLastOutput> {
        Err(Error::other("There is none."))
    }
}

fn main() {
    let _ = Notifier.manifest();
    println!("{CATALOG_NAME}");
}
`;

describeWithCargo("a plugin's catalog in Rust", () => {
  it("types the hooks of all the catalogs, and is built for the host's", async () => {
    const project = await pluginProject(["catalog", "rust"]);
    project.write({
      ...packageFiles("notifier", ['notifier-hooks = { path = "notifier/generated/rust" }']),
      "src/main.rs": program,
    });
    expect(await cargo("run --quiet", project.root)).toBe("site\n");
    await cargo("fmt --check", project.path("notifier/generated/rust"));
  });
});
