import type { Requirement } from "../../../runtime/contract/catalog/kinds.js";
import type { Result } from "../../model/kinds/traits.js";
import type { Hook, Model } from "../../model/model.js";
import { code, codeList } from "../../model/prose.js";
import { callerResult, handlerResult } from "../../model/results.js";
import { type HookNames, namesOf, typeWord } from "./names.js";
import { block, item, method, pair, sourceFile, spaced, stringLiteral, useLines } from "./syntax.js";

const inTypes = (name: string | undefined, otherwise: string): string =>
  name === undefined ? otherwise : `types::${name}`;

/** A result as a type. A handler owns its input, so it keeps a filter's value by returning it. */
export function resultType({ form, optional, or }: Result, { output }: Pick<HookNames, "output">): string {
  const value = inTypes(output, "()");
  const forms: Record<Result["form"], string> = {
    none: "()",
    ignored: "()",
    output: value,
    list: `Vec<${value}>`,
    verdict: "Verdict",
    gateOutcome: "GateOutcome",
    filterOutcome: `FilterOutcome<${value}>`,
  };
  if (or === false) return `Filtered<${forms[form]}>`;
  return or === null || (optional && form === "output") ? `Option<${forms[form]}>` : forms[form];
}

function hookDocs({ name, kind, description, permissions, service }: Hook): string {
  const who = (verb: string, requirement: Requirement): string => {
    if (requirement === "host") return `Only the host ${verb}s it.`;
    return requirement.length === 0 ? "" : `To ${verb} it, hold ${codeList(requirement)}.`;
  };
  const facts = [
    `The ${service ? "service" : kind} ${code(name)}.`,
    who("invoke", permissions.invoke),
    who("handle", permissions.handle),
  ];
  return `${description.trim()}\n\n${facts.join(" ")}`;
}

/** The names among `candidates` that some types start with. */
function needed(candidates: readonly string[], types: readonly string[]): string[] {
  const mentioned = new Set(types.flatMap((type) => type.match(/(?<![:\w])\w+/g) ?? []));
  return candidates.filter((name) => mentioned.has(name));
}

/** The text of `hooks.rs`: a marker type for each hook. */
export function hooksFile(model: Model): string {
  const mentioned: string[] = [];
  const items = model.hooks.map((hook) => {
    const names = namesOf(model).hooks.get(hook.name)!;
    const types = {
      Input: inTypes(names.input, "()"),
      Output: resultType(callerResult(hook), names),
      Metadata: inTypes(names.metadata, "Object"),
      Rejection: inTypes(names.rejection, "NoRejection"),
    };
    mentioned.push("Hook", "Kind", ...Object.values(types));
    const marker = [
      ...(hook.deprecated === undefined ? [] : [`#[deprecated = ${stringLiteral(hook.deprecated)}]`]),
      "#[derive(Debug, Clone, Copy)]",
      `pub struct ${names.marker};`,
    ];
    const members = [
      ...pair("const NAME: &str =", `${stringLiteral(hook.name)};`, 1),
      `const KIND: Kind = Kind::${typeWord(hook.kind)};`,
      ...(hook.input === undefined ? ["const TAKES_INPUT: bool = false;"] : []),
      ...Object.entries(types).flatMap(([name, type]) => pair(`type ${name} =`, `${type};`, 1)),
    ];
    return spaced([item(hookDocs(hook), marker), item("", block(`impl Hook for ${names.marker}`, members))]);
  });
  return sourceFile([
    ["//! A type for each hook, which names it in [`Client::invoke`](crate::Client::invoke)."],
    useLines(
      "crate",
      needed(["FilterOutcome", "GateOutcome", "Hook", "Kind", "NoRejection", "Object", "types"], mentioned),
    ),
    ...items,
  ]);
}

const ownMethods = `/// Who the plugin is, and what it asks for.
fn manifest(&self) -> Manifest;

/// Runs once, when the host lets the plugin go.
fn teardown(&self) -> impl Future<Output = ()> + Send {
    async {}
}

/// Handles the hooks that [\`Manifest::open_hook\`] lists. \`ctx.hook\` says which one this is.
/// A filter that returns \`None\` keeps the value.
fn open_hook(
    &self,
    ctx: &Context,
    input: Option<Value>,
) -> impl Future<Output = Result<Option<Value>>> + Send {
    Unhandled::new()
}`;

const traitDocs = `/// A plugin, to run with [\`serve_stdio\`](super::serve_stdio).
///
/// It handles the hooks whose methods it implements. Write each as an \`async fn\`. Many may be under
/// way at once, for different tenants.`;

/** The text of `plugin/methods.rs`: the `Plugin` trait, with a method for each hook that it may handle. */
export function pluginFile(model: Model): string {
  const handled = model.hooks
    .filter(({ permissions, trusted }) => permissions.handle !== "host" && !trusted)
    .map((hook) => {
      const names = namesOf(model).hooks.get(hook.name)!;
      const result = handlerResult(hook);
      const type = resultType({ ...result, optional: false }, names.handled);
      const { input } = names.handled;
      return { hook, names, type, input: input === undefined ? [] : [`input: types::${input}`] };
    });
  const methods = handled.map(({ hook, names, type, input }) => {
    const parameters = ["&self", "ctx: &Context", ...input];
    const result = `impl Future<Output = Result<${type}>> + Send`;
    const docs = hookDocs(hook) + (hook.deprecated === undefined ? "" : `\n\nDeprecated. ${hook.deprecated}`);
    return item(docs, method(`fn ${names.method}`, parameters, result, ["Unhandled::new()"]), 1);
  });
  const rows = handled.map(
    ({ names, type, input }) =>
      `${names.method}(${input.length === 0 ? "" : "input"}): ${names.marker} => ${type === "()" ? "nothing" : "value"},`,
  );
  const mentioned = ["Result", ...handled.flatMap(({ type, input }) => [type, ...input])];
  return sourceFile([
    [
      "// The catalog chooses the names.",
      "#![allow(clippy::len_without_is_empty, clippy::new_ret_no_self, clippy::wrong_self_convention)]",
    ],
    ["use serde_json::Value;"],
    [
      "use super::handlers::{Unhandled, handlers};",
      "use super::{Context, Manifest};",
      ...useLines("crate", needed(["Filtered", "Result", "Verdict", "types"], mentioned)),
    ],
    [
      traitDocs,
      "#[allow(unused_variables)]",
      ...block("pub trait Plugin: Send + Sync + 'static", spaced([ownMethods.split("\n"), ...methods])),
    ],
    block("handlers!", rows),
  ]);
}
