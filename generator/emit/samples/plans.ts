// What a sample handler does, in no language. Each plan gives the example's output for the example's input.
import { isObject, valueAt } from "../../model/json.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Example, Hook, Json, Model, Schema } from "../../model/model.js";
import { handlerResult } from "../../model/results.js";
import type { NamedSchemas } from "../../model/schema/in-place.js";
import { schemasByName } from "../../model/schema/references.js";
import { comparableIn, fieldsIfPlain, type Leaf, leavesOf, type Path, scalarTypeOf } from "./leaves.js";

/** A value made from a part of the input. */
export type Derived = { readonly path: Path } & (
  | { readonly form: "input" | "slug" | "upper" }
  | { readonly form: "scaled"; readonly factor: number }
  | { readonly form: "suffixed"; readonly suffix: string }
);

/** One value in a result. */
export type Value = Derived | { readonly form: "constant"; readonly value: Json };

/** What a handler ends with. */
export type Ending =
  | Value
  /** A new object or, with `path`, that part of the input with these fields set. */
  | { readonly form: "fields"; readonly path?: Path; readonly fields: readonly (readonly [string, Value])[] }
  | { readonly form: "allow" | "deny" | "pass" | "nothing" | "unwritten" };

/** The body of a handler. */
export interface Plan {
  /** The parts of the input that it logs first. */
  readonly logged?: readonly Path[];
  /** It ends early where a part of the input has this value. A lone number is compared as a limit. */
  readonly when?: { readonly path: Path; readonly value: string | number; readonly ending: Ending };
  readonly ending: Ending;
}

/** The id of every sample's plugin. */
export const pluginId = "my-plugin";

/** The reason of a sample that denies. */
export const denial = "Not allowed here.";

/** The example that a hook's sample handler follows. */
export function leadingExample({ examples }: Hook): Example {
  return examples.find(({ output }) => output !== undefined) ?? examples[0] ?? {};
}

/** Ways to write a hook's handler, the most instructive first. A language takes the first that its types allow. */
export function plansOf(hook: Hook, model: Model): Plan[] {
  const schemas = schemasByName(model);
  const { input, output } = leadingExample(hook);
  const leaves = hook.input === undefined ? [] : leavesOf(hook.input, input, schemas);
  const named = leaves.slice(0, 2).map(({ path }) => path);
  const logged = named.length > 0 || hook.input === undefined ? named : [[]];
  const logging = (ending: Ending): Plan[] => [
    { logged, ending },
    { logged: [], ending },
    { logged: [], ending: { form: "unwritten" } },
  ];
  const only = (ending: Ending, otherwise: Ending, candidates = leaves): Plan[] =>
    candidates
      .filter(({ value }) => typeof value === "number" || (typeof value === "string" && value.length <= 40))
      .slice(0, 1)
      .map(({ path, value }) => ({
        when: { path, value: value as string | number, ending },
        ending: otherwise,
      }));

  const { form, optional, or } = handlerResult(hook);
  if (form === "none" || form === "ignored") return logging({ form: "nothing" });
  if (form === "verdict")
    return [...only({ form: "deny" }, { form: "allow" }), ...logging({ form: "allow" })];

  if (kindTraits[hook.kind].output === "input") {
    const path = hook.value === undefined ? [] : [hook.value];
    const same: Ending = { form: "input", path };
    const before = valueAt(input, path);
    if (output === undefined || isSame(before, output)) return logging(same);
    const inside = leaves.filter((leaf) => path.every((key, index) => leaf.path[index] === key));
    const constant: Ending = { form: "constant", value: output };
    const edit = editOf(path, before, output, hook.output ?? true, inside, schemas);
    const isGeneral =
      edit && (edit.form !== "fields" || edit.fields.every(([, value]) => value.form !== "constant"));
    // A constant is right only for the example's input, so the handler leaves any other as it is.
    const telling = comparableIn(before, path, hook.output ?? true, schemas);
    const guarded = (ending: Ending): Plan[] =>
      [inside, telling, leaves].flatMap((candidates) => only(ending, same, candidates));
    return [
      ...(isGeneral ? [{ ending: edit }] : edit ? guarded(edit) : []),
      ...guarded(constant),
      ...(edit ? [{ ending: edit }] : []),
      ...logging(constant),
    ];
  }

  const mayPass = optional || or === null;
  const pass: Ending = form === "list" ? { form: "constant", value: [] } : { form: "pass" };
  if (output === undefined) return logging(mayPass ? pass : { form: "unwritten" });
  const constant: Ending = { form: "constant", value: output };
  const echo = form === "output" ? echoOf(output, hook.output ?? true, leaves, schemas) : undefined;
  return [
    ...(mayPass ? only(constant, pass) : []),
    ...(echo ? [{ ending: echo }] : []),
    ...logging(constant),
  ];
}

/** Thrown by a language whose types do not allow a plan, such as one that sets an undeclared field of a struct. */
export class Unwritable extends Error {}

/** The first plan that a language can write. The last reads nothing of the input, so any can write that. */
export function firstWritten([plan, ...rest]: readonly Plan[], write: (plan: Plan) => string): string {
  try {
    return write(plan!);
  } catch (error) {
    if (error instanceof Unwritable && rest.length > 0) return firstWritten(rest, write);
    throw error;
  }
}

/** How a filter's example turns one value into another. */
function editOf(
  path: Path,
  before: Json | undefined,
  after: Json,
  schema: Schema,
  leaves: readonly Leaf[],
  schemas: NamedSchemas,
): Ending | undefined {
  const declared = fieldsIfPlain(schema, schemas);
  if (!declared || !isObject(before) || !isObject(after))
    return leaves[0] && leaves[0].path.length === path.length ? changeOf(leaves[0], after) : undefined;
  if (Object.keys(before).some((key) => !Object.hasOwn(after, key))) return undefined;
  const changed = Object.entries(after).filter(([key, value]) => !isSame(valueAt(before, [key]), value));
  const keyOf = (leaf: Leaf): string | undefined => leaf.path[path.length];
  const untouched = leaves.filter((leaf) => !changed.some(([key]) => key === keyOf(leaf)));
  const fields = changed.map(([key, value]): [string, Value] => {
    const own = leaves.find((leaf) => keyOf(leaf) === key && leaf.path.length === path.length + 1);
    const field = declared.get(key)?.schema;
    const sources = own
      ? [own]
      : field !== undefined && scalarTypeOf(field, schemas) === "string"
        ? untouched
        : [];
    return [key, sources.map((leaf) => changeOf(leaf, value)).find(Boolean) ?? { form: "constant", value }];
  });
  return { form: "fields", path, fields };
}

function changeOf({ path, type, value }: Leaf, after: Json): Derived | undefined {
  if (type === "number" && typeof value === "number" && typeof after === "number") {
    const factor = Math.round((after / value) * 100) / 100;
    return factor > 0 && factor < 1000 && value * factor === after
      ? { form: "scaled", path, factor }
      : undefined;
  }
  if (typeof value !== "string" || typeof after !== "string" || value === "") return undefined;
  if (after === value) return { form: "input", path };
  if (after.startsWith(value)) return { form: "suffixed", path, suffix: after.slice(value.length) };
  if (after === value.toUpperCase()) return { form: "upper", path };
  return after === value.toLowerCase().replaceAll(" ", "-") ? { form: "slug", path } : undefined;
}

/** An output that repeats parts of the input. A number must keep its name too, or it may be equal by chance. */
function echoOf(
  output: Json,
  schema: Schema,
  leaves: readonly Leaf[],
  schemas: NamedSchemas,
): Ending | undefined {
  const declared = fieldsIfPlain(schema, schemas);
  if (!declared || !isObject(output)) return undefined;
  const fields = Object.entries(output).map(([key, value]): [string, Value] => {
    const type = scalarTypeOf(declared.get(key)?.schema ?? true, schemas);
    const source = leaves.find(
      (leaf) => leaf.type === type && leaf.value === value && (type === "string" || leaf.path.at(-1) === key),
    );
    return [key, source ? { form: "input", path: source.path } : { form: "constant", value }];
  });
  return fields.some(([, { form }]) => form === "input") ? { form: "fields", fields } : undefined;
}

function isSame(a: Json | undefined, b: Json): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
