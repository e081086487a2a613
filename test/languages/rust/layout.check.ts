import { expect, it } from "vitest";
import { generatedProject } from "../../support/project.js";
import { cargo, describeWithCargo } from "./cargo.js";
import { lengthsCatalog } from "./catalogs.js";

describeWithCargo("the generated Rust", () => {
  it("passes rustfmt with names of every length", async () => {
    const project = await generatedProject(lengthsCatalog(), { outputs: ["rust"] });
    expect(await cargo("fmt --check", project.path("generated/rust"))).toBe("");
  });

  it.each([
    ["one bare call", { a: { kind: "call" } }],
    ["one bare action", { a: { kind: "action" } }],
  ])("has nothing unused in a catalog of %s", async (_, hooks) => {
    const catalog = { hookspec: 1, info: { name: "bare", version: "1" }, hooks };
    const crate = (await generatedProject(catalog, { outputs: ["rust"] })).path("generated/rust");
    expect(await cargo("fmt --check", crate)).toBe("");
    expect(await cargo("clippy --quiet -- -D warnings", crate)).toBe("");
    expect(await cargo("clippy --quiet --no-default-features -- -D warnings", crate)).toBe("");
  });
});
