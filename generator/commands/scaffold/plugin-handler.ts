import { isAddressed } from "../../../runtime/contract/catalog/roles.js";
import { member, stringLiteral, valueLiteral } from "../../escapes.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Hook, Json } from "../../model/model.js";
import { filteredValue, handlerResult } from "../../model/results.js";
import { requiresNothing } from "../../model/schema/fields.js";
import { sampleOf } from "../../model/schema/samples/sample.js";
import type { SchemaContext } from "../../model/schema/shapes/context.js";
import { holdsTsType } from "../../model/ts-types.js";

/** One handler of a new plugin and its test, as the templates take them. Code is already escaped. */
export interface HandlerDraft {
  readonly name: string;
  readonly description: string;
  readonly parameters: string;
  readonly body: string;
  readonly title: string;
  /** What a handler without a result logs. */
  readonly logged: string;
  /** Absent if no input or output could be made. Without `expected`, the test looks for the log line. */
  readonly test: { readonly arguments: string; readonly expected: string | undefined } | undefined;
}

type Behaviour = Pick<HandlerDraft, "parameters" | "body"> & {
  readonly expected?: string;
  readonly untestable?: true;
};

/** Drafts a handler that changes nothing where its kind allows that, and else answers with an example. */
export function draftHandler(hook: Hook, context: SchemaContext): HandlerDraft {
  const { name, description } = hook;
  const input = exampleOf(hook, "input", context);
  const logged = `Handling ${name}.`;
  const { expected, untestable, ...code } = behaviourOf(hook, input, logged, context);
  const given = input === undefined ? (isAddressed(hook) ? ["undefined"] : []) : [valueLiteral(input)];
  const list = [stringLiteral(name), ...given, ...(isAddressed(hook) ? ["{ plugin: plugin.id }"] : [])];
  const needsMetadata = hook.metadata !== undefined && !requiresNothing(hook.metadata, context.schemas);
  const isTestable = !untestable && !needsMetadata && (input !== undefined || hook.input === undefined);
  return {
    name,
    description,
    ...code,
    title: `handles ${name}`,
    logged,
    test: isTestable ? { arguments: list.join(", "), expected } : undefined,
  };
}

function behaviourOf(hook: Hook, input: Json | undefined, logged: string, context: SchemaContext): Behaviour {
  const { form, optional } = handlerResult(hook);
  if (form === "verdict")
    return { parameters: "_input, _ctx", body: "return { allow: true };", expected: "{ allow: true }" };
  if (form === "list") return { parameters: "_input, _ctx", body: "return [];", expected: "[]" };
  if (kindTraits[hook.kind].output === "input") {
    const value = valueLiteral(filteredValue(hook, input) ?? null);
    const access = hook.value === undefined ? "" : member(hook.value);
    const expected = hook.cancellable ? `{ cancelled: false, value: ${value} }` : value;
    return { parameters: "input, _ctx", body: `return input${access};`, expected };
  }
  if (optional || hook.output === undefined) {
    const body = `ctx.log.info(${stringLiteral(logged)});${optional ? "\nreturn undefined;" : ""}`;
    return { parameters: "_input, ctx", body };
  }
  const output = exampleOf(hook, "output", context);
  if (output === undefined)
    return { parameters: "_input, _ctx", body: 'throw new Error("Not implemented.");', untestable: true };
  const expected = valueLiteral(output);
  // TypeScript widens the lone literal that an async function returns, and it would then fit no enum.
  const body = `return ${expected}${typeof output === "object" ? "" : " as const"};`;
  return { parameters: "_input, _ctx", body, expected };
}

/** A hook's first example of its input or output, or else a value made from the schema. */
export function exampleOf(hook: Hook, side: "input" | "output", context: SchemaContext): Json | undefined {
  if (holdsTsType(hook[side], context.schemas)) return undefined;
  const schema = hook[side];
  const example = hook.examples.find((each) => each[side] !== undefined);
  if (example) return example[side];
  return schema === undefined ? undefined : sampleOf(schema, context);
}
