import { processPlugin } from "hookspec/node";
import { pluginCatalogs } from "hookspec/plugin-catalogs";
import { expect, it, onTestFinished } from "vitest";
import { pluginProject } from "../../support/plugin-project.js";
import { cargo, describeWithCargo, packageFiles, programAt } from "./cargo.js";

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

const forms = `use forms_hooks::*;

struct Forms;

impl Plugin for Forms {
    fn manifest(&self) -> Manifest {
        Manifest::new("forms", "1.0.0")
    }

    async fn forms_list(&self, _: &Context, input: types::FormsListInput) -> Result<types::FormsListOutput> {
        Ok(types::FormsListOutput { cursor: input.cursor, ..Default::default() })
    }
}

fn main() -> std::io::Result<()> {
    serve_stdio(Forms)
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

  it("reaches a host, which checks and serves its calls", async () => {
    const project = await pluginProject(["catalog", "code", "rust"]);
    project.write({
      ...packageFiles("forms", ['forms-hooks = { path = "forms/generated/rust" }']),
      "src/main.rs": forms,
    });
    await cargo("build --quiet", project.root);
    const { createHost } = await project.import("host/generated/server.ts");
    const plugins = [await processPlugin({ command: programAt("forms") })];
    const host = await createHost({ plugins, pluginCatalogs: pluginCatalogs() });
    onTestFinished(() => host.close());
    expect(await host.invoke("forms.list", { cursor: "c" })).toEqual({ items: [], cursor: "c" });
    await expect(host.invoke("forms.list", { cursor: 1 })).rejects.toMatchObject({ code: "InvalidParams" });
  });
});
