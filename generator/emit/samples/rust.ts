import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import type { Example, Hook, Model } from "../../model/model.js";
import { callerResult, handlerResult } from "../../model/results.js";
import { resultType } from "../rust/hook-files.js";
import { libraryName, namesOf, variantNames } from "../rust/names.js";
import { stringLiteral } from "../rust/syntax.js";
import { anyValue, type RustType } from "../rust/types/declarations.js";
import type { Path } from "./leaves.js";
import {
  denial,
  type Ending,
  firstWritten,
  type Plan,
  plansOf,
  pluginId,
  Unwritable,
  type Value,
} from "./plans.js";
import { enclosed, float, RustValues } from "./rust-values.js";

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
  const names = namesOf(model).hooks.get(hook.name)!;
  const all = model.capabilities.map(({ name }) => name);
  const variants = variantNames(all);
  const capabilities = handle.map((name) => `Capability::${variants[all.indexOf(name)]}`);
  const manifest = [
    `Manifest::new("${pluginId}", "1.0.0")`,
    ...(capabilities.length > 0 ? [`    .capabilities([${capabilities.join(", ")}])`] : []),
  ];
  return firstWritten(plansOf(hook, model), (plan) => {
    const { statements, used } = bodyOf(plan, hook, model);
    const input = used.has("mut") ? "mut input" : used.has("input") ? "input" : "_input";
    const parameters = [
      "&self",
      `${used.has("ctx") ? "ctx" : "_ctx"}: &Context`,
      ...(names.input === undefined ? [] : [`${input}: types::${names.input}`]),
    ];
    const result = resultType({ ...handlerResult(hook), optional: false }, names);
    const members = [
      `fn manifest(&self) -> Manifest {\n${indented(manifest)}\n}\n`,
      enclosed(`async fn ${names.method}(`, parameters, `) -> Result<${result}> {`),
      indented(statements),
      "}",
    ];
    return `use ${libraryName(model)}::*;\n\nstruct MyPlugin;\n\nimpl Plugin for MyPlugin {\n${indented(members)}\n}`;
  });
}

/** A handler's statements, and the parameters that they use. */
function bodyOf(
  { logged, when, ending }: Plan,
  hook: Hook,
  model: Model,
): { statements: string[]; used: ReadonlySet<string> } {
  const values = valuesOf(model);
  const names = namesOf(model).hooks.get(hook.name)!;
  const { form, or } = handlerResult(hook);
  const output: RustType =
    form === "list" ? { form: "Vec", of: declared(names.output) } : declared(names.output);
  const used = new Set<string>(logged ? ["ctx"] : []);

  function read(path: Path): { code: string; type: RustType } {
    used.add("input");
    let found = { code: "input", type: declared(names.input) };
    for (const key of path) {
      const { name, type } = values.field(found.type, key);
      found = { code: `${found.code}.${name}`, type };
    }
    if (values.resolved(found.type).form === "Box") throw new Unwritable();
    return found;
  }

  function builtinOf(type: RustType): string | undefined {
    const found = values.resolved(type);
    return found.form === "builtin" ? found.name : undefined;
  }

  function expression(value: Value, type: RustType, isMoved = false): string {
    if (value.form === "constant") return values.code(value.value, type);
    const source = read(value.path);
    if (value.form === "input" && isMoved) return source.code;
    const wanted = values.resolved(type);
    if (wanted.form === "Option") return `Some(${expression(value, wanted.of)})`;
    const builtin = builtinOf(type);
    if (builtin !== builtinOf(source.type) || builtin === "Number") throw new Unwritable();
    if (value.form === "scaled") return `${source.code} * ${float(value.factor)}`;
    if (value.form === "suffixed")
      return `${source.code}${isMoved ? "" : ".clone()"} + ${stringLiteral(value.suffix)}`;
    const copy = builtin === "String" ? ".clone()" : "";
    return (
      source.code +
      { input: copy, slug: `.to_lowercase().replace(' ', "-")`, upper: ".to_uppercase()" }[value.form]
    );
  }

  /** The statements before the result, and then the result. */
  function finish(end: Ending): string[] {
    const giving = (code: string): string =>
      `Ok(${or === false ? `Filtered::Value(${code})` : or === null ? `Some(${code})` : code})`;
    switch (end.form) {
      case "nothing":
        return ["Ok(())"];
      case "unwritten":
        return ["todo!()"];
      case "pass":
        return ["Ok(None)"];
      case "allow":
        return ["Ok(Verdict::allow())"];
      case "deny":
        return [`Ok(Verdict::deny(${stringLiteral(denial)}))`];
      case "fields": {
        if (!end.path) {
          const fields = end.fields.map(
            ([key, value]) => [key, expression(value, values.field(output, key).type)] as const,
          );
          return [giving(values.construct(output, new Map(fields)))];
        }
        used.add("mut");
        const target = read(end.path);
        const assignments = end.fields.map(([key, value]) => {
          if (builtinOf(target.type) === "Object")
            return `${target.code}.insert(${stringLiteral(key)}.into(), ${expression(value, anyValue)});`;
          const { name, type } = values.field(target.type, key);
          return `${target.code}.${name} = ${expression(value, type)};`;
        });
        return [...assignments, giving(target.code)];
      }
      default:
        return [giving(expression(end, output, true))];
    }
  }

  function logging(paths: readonly Path[]): string {
    const fields = new Map(paths.map((path) => [stringLiteral(path.at(-1) ?? "input"), read(path).code]));
    const info = `.info(${stringLiteral(`Handling ${hook.name}.`)});`;
    if (fields.size === 0) return `ctx.log()${info}`;
    const entries = [...fields].map(([key, code]) => `${key}: ${code}`);
    return `${enclosed("let fields = json!({ ", entries, " });")}\nctx.log().with(fields)${info}`;
  }

  function earlyReturn({ path, value, ending: early }: NonNullable<Plan["when"]>): string {
    const { code, type } = read(path);
    const builtin = builtinOf(type);
    if (builtin === undefined || builtin === "Number" || builtin === "Value") throw new Unwritable();
    const other = typeof value === "string" ? stringLiteral(value) : values.code(value, type);
    const statements = finish(early);
    statements.push(`return ${statements.pop()};`);
    return `if ${code} ${path.length === 0 && builtin !== "String" ? "<=" : "=="} ${other} {\n${indented(statements)}\n}`;
  }

  const statements = [
    ...(logged ? [logging(logged)] : []),
    ...(when ? [earlyReturn(when)] : []),
    ...finish(ending),
  ];
  return { statements, used };
}
