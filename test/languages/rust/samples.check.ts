import { expect, it } from "vitest";
import { docSamples, sampledCatalogs } from "../doc-samples.js";
import { cargo, describeWithCargo, packageFiles } from "./cargo.js";

describeWithCargo("the reference's Rust samples", () => {
  it.each(sampledCatalogs)("compile for %s", async (title, catalog) => {
    const { project, setup, handlers, invocations } = await docSamples("rust", catalog);
    const crate = /^name = "(.+)"/m.exec(project.read("generated/rust/Cargo.toml"))![1];
    const [imports, ...statements] = setup.split("\n");
    const functions = invocations.map(
      (sample) =>
        `${imports}\n#[allow(unused_variables, unreachable_code, deprecated)]\nasync fn run() -> Result<()> {${statements.join("\n")}\n${sample}\nOk(())\n}`,
    );
    const modules = [...handlers, ...functions].map((text, index) => `mod sample${index} {\n${text}\n}\n`);
    project.write({
      ...packageFiles("samples", [
        `${crate} = { path = "generated/rust", features = ["http"] }`,
        'serde_json = "1"',
      ]),
      "src/lib.rs": `#![deny(warnings)]\n#![allow(dead_code)]\n${modules.join("")}`,
    });
    expect(await cargo("check --quiet", project.root)).toBe("");
    expect(Math.min(handlers.length, invocations.length)).toBeGreaterThan(5);
    console.log(`${title}: ${handlers.length} handlers, ${invocations.length} invocations`);
  });
});
