import { mkdirSync, symlinkSync } from "node:fs";
import { expect, it } from "vitest";
import { env, follow } from "../../package/tutorial.js";
import { cliPath, createProject } from "../../support/project.js";
import { cargo, cargoEnv, describeWithCargo, rustfmtSettings } from "./cargo.js";

describeWithCargo("the manual's page on Rust", () => {
  it("works word for word, and its samples pass the linters", async () => {
    const project = createProject({ "rustfmt.toml": rustfmtSettings });
    mkdirSync(project.path("node_modules/.bin"));
    symlinkSync(cliPath, project.path("node_modules/.bin/hookspec"));
    Object.assign(env, cargoEnv);

    follow("rust.md", "", project.root);
    expect(await cargo("fmt --check", project.path("tidy"))).toBe("");
    expect(await cargo("clippy --quiet --all-targets -- -D warnings", project.path("tidy"))).toBe("");
  });
});
