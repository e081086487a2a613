import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import type { Example, Hook, Model } from "../../model/model.js";
import { callerResult, handlerResult } from "../../model/results.js";
import { resultType } from "../rust/hook-files.js";
import { libraryName, namesOf, variantNames } from "../rust/names.js";
import { stringLiteral } from "../rust/syntax.js";
import { anyValue, type RustType } from "../rust/types/declarations.js";
import { bodyLines, denial, type Ending, planOf, pluginId, unwritten } from "./plans.js";
import { enclosed, RustValues, Unwritable } from "./rust-values.js";

const known = new WeakMap<Model, RustValues>();

function valuesOf(model: Model): RustValues {
  if (!known.has(model)) known.set(model, new RustValues(model));
  return known.get(model)!;
}

const declared = (name: string | undefined): RustType =>
  name === undefined ? anyValue : { form: "declared", name };

const indented = (lines: readonly string[]): string => lines.join("\n").replace(/^(?=.)/gm, "    ");

/** What every Rust sample that invokes a hook takes for granted. */
export function rustSetup(model: Model): string {
  return `use ${libraryName(model)}::*;\n\nlet transport = HttpTransport::new("http://localhost:4000").token("…").tenant("acme");\nlet client = Client::new(transport);`;
}

/** A call of the hook, for an async function that returns the crate's `Result`. */
export function rustInvocation(hook: Hook, example: Example | undefined, model: Model): string {
  const { marker, input } = namesOf(model).hooks.get(hook.name)!;
  const value = example?.input;
  const lines: string[] = [];
  if (input !== undefined) {
    const code = value === undefined ? "todo!()" : valuesOf(model).code(value, declared(input));
    lines.push(`let input${code === "todo!()" ? `: types::${input}` : ""} = ${code};`);
  }
  const namesPlugin = isAddressed({ kind: hook.kind });
  if (namesPlugin)
    lines.push(`let options = CallOptions { plugin: Some("${pluginId}".into()), ..Default::default() };`);
  const given = `${input === undefined ? "()" : "input"}${namesPlugin ? ", options" : ""}`;
  const start = callerResult(hook).form === "none" ? "" : "let result = ";
  return [
    ...lines,
    `${start}client.invoke${namesPlugin ? "_with" : ""}::<hooks::${marker}>(${given}).await?;`,
  ].join("\n");
}

/** A plugin that handles the hook. Nothing if a plugin in Rust may not. */
export function rustHandler(hook: Hook, model: Model): string | undefined {
  const { handle } = hook.permissions;
  if (handle === "host" || hook.trusted) return undefined;
  const { method, handled: names } = namesOf(model).hooks.get(hook.name)!;
  const all = model.capabilities.map(({ name }) => name);
  const variants = variantNames(all);
  const capabilities = handle.map((name) => `Capability::${variants[all.indexOf(name)]}`);
  const manifest = [
    `Manifest::new("${pluginId}", "1.0.0")`,
    ...(capabilities.length > 0 ? [`    .capabilities([${capabilities.join(", ")}])`] : []),
  ];
  const plan = planOf(hook);
  const parameters = [
    "&self",
    `${plan.ending.form === "nothing" ? "ctx" : "_ctx"}: &Context`,
    ...(names.input === undefined
      ? []
      : [`${plan.ending.form === "same" ? "input" : "_input"}: types::${names.input}`]),
  ];
  const result = resultType({ ...handlerResult(hook), optional: false }, names);
  const members = [
    `fn manifest(&self) -> Manifest {\n${indented(manifest)}\n}\n`,
    enclosed(`async fn ${method}(`, parameters, `) -> Result<${result}> {`),
    indented(bodyLines(plan, "//", (ending) => statementsOf(ending, hook, model))),
    "}",
  ];
  return `use ${libraryName(model)}::*;\n\nstruct MyPlugin;\n\nimpl Plugin for MyPlugin {\n${indented(members)}\n}`;
}

/** The last of them is the handler's result. */
function statementsOf(ending: Ending, hook: Hook, model: Model): string[] {
  const values = valuesOf(model);
  const names = namesOf(model).hooks.get(hook.name)!.handled;
  const { form, or } = handlerResult(hook);
  const giving = (code: string): string =>
    `Ok(${or === false ? `Filtered::Value(${code})` : or === null ? `Some(${code})` : code})`;
  switch (ending.form) {
    case "constant": {
      const output = declared(names.output);
      return [giving(values.code(ending.value, form === "list" ? { form: "Vec", of: output } : output))];
    }
    case "same":
      if (hook.value === undefined) return [giving("input")];
      try {
        const { name, type } = values.field(declared(names.input), hook.value);
        return [giving(`${type.form === "Box" ? "*" : ""}input.${name}`)];
      } catch (error) {
        if (!(error instanceof Unwritable)) throw error;
        // The input is a union or a map, so the field is read from its JSON.
        const read = `let value = json!(input)[${stringLiteral(hook.value)}].take();`;
        return [read, giving("serde_json::from_value(value).map_err(Error::other)?")];
      }
    case "cancel":
      return ["Ok(Filtered::Cancel)"];
    case "allow":
      return ["Ok(Verdict::allow())"];
    case "deny":
      return [`Ok(Verdict::deny(${stringLiteral(denial)}))`];
    case "pass":
      return ["Ok(None)"];
    case "nothing":
      return [`ctx.log().info(${stringLiteral(`Handling ${hook.name}.`)});`, "Ok(())"];
    case "unwritten":
      return [`Err(Error::other(${stringLiteral(unwritten)}))`];
  }
}
