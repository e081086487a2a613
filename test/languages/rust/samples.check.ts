import { expect, it } from "vitest";
import { safeResult, sampledHooks } from "../../emit/docs/sample-runs.js";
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

  it.each(sampledCatalogs)("change nothing when they are run, for %s", async (_, catalog) => {
    const { project } = await docSamples("rust", catalog);
    const crate = /^name = "(.+)"/m.exec(project.read("generated/rust/Cargo.toml"))![1];
    const sampled = sampledHooks(project, "rust");
    const modules = sampled.map(({ hook, sample }, index) => {
      const input = hook.input === undefined ? "" : ", serde_json::from_value(_input).unwrap()";
      return `mod sample${index} {\n${sample}
        pub async fn run(_input: Value) -> Value {
          let result = Plugin::${/async fn (\S+?)\(/.exec(sample)![1]}(&MyPlugin, &TestContext::new(&MyPlugin)${input}).await;
          result.map_or(json!("fails"), |value| json!(value))
        }
      }`;
    });
    const runs = sampled.map(
      (__, index) =>
        `for input in &inputs[${index}] { println!("{}", sample${index}::run(input.clone()).await); }`,
    );
    project.write({
      ...packageFiles("sample-runs", [
        `${crate} = { path = "generated/rust" }`,
        'serde_json = "1"',
        'tokio = { version = "1", features = ["macros", "rt"] }',
      ]),
      "src/main.rs": `#![allow(deprecated)]\n${modules.join("\n")}
        #[tokio::main(flavor = "current_thread")]
        async fn main() {
          let inputs: Vec<Vec<serde_json::Value>> = serde_json::from_reader(std::io::stdin()).unwrap();
          ${runs.join("\n")}
        }`,
    });
    const input = JSON.stringify(sampled.map(({ inputs }) => inputs));
    const lines = (await cargo("run --quiet", project.root, { input })).trim().split("\n");
    const expected = sampled.flatMap((each) =>
      each.inputs.map((given) => [each.hook.name, safeResult(each, given)]),
    );
    expect(sampled.length).toBeGreaterThan(5);
    expect(lines.map((line, index) => [expected[index][0], JSON.parse(line)])).toEqual(expected);
  });
});
