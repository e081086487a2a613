import { HookError } from "../../../runtime/contract/hook-error.js";
import { matchingExample } from "../../../runtime/testing/examples.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Hook, Json } from "../../model/model.js";
import { filteredValue, handlerResult } from "../../model/results.js";
import { sampleOf } from "../../model/schema/samples/sample.js";
import type { SchemaContext } from "../../model/schema/shapes/context.js";

/** What a mock handler returns, and where that came from. */
export interface MockAnswer {
  readonly result: Json | undefined;
  readonly origin: string;
}

/** How a hook is answered. Without `complete`, nothing fits its output, and `answer` throws. */
export interface Answerer {
  readonly complete: boolean;
  answer(input: unknown): MockAnswer;
}

/** Answers with the example whose input matches, else the first, else a value that fits the schema. */
export function answererOf(hook: Hook, context: SchemaContext): Answerer {
  const always = (answer: Answerer["answer"]): Answerer => ({ complete: true, answer });
  const examples = hook.examples.filter(({ output }) => output !== undefined);
  const [first] = examples;
  if (first) {
    return always((input) => {
      const example = matchingExample(examples, input) ?? first;
      // A later handler or a transport may change what it is given.
      return {
        result: structuredClone(example.output),
        origin: `example ${hook.examples.indexOf(example) + 1}`,
      };
    });
  }
  if (kindTraits[hook.kind].output === "input") {
    return always((input) => ({ result: filteredValue(hook, input), origin: "the value as it came" }));
  }
  const { form } = handlerResult(hook);
  if (hook.output === undefined)
    return always(() => ({ result: undefined, origin: form === "verdict" ? "allowed" : "no output" }));

  const sample = sampleOf(hook.output, context);
  const result = form === "list" ? [sample as Json] : sample;
  if (sample !== undefined)
    return always(() => ({ result: structuredClone(result), origin: "made from the schema" }));
  return {
    complete: false,
    answer() {
      throw new HookError(
        "NotImplemented",
        `The mock could not make a value that fits the output of ${hook.name}. Give the hook an example with an output.`,
      );
    },
  };
}

/** One of a hook's declared errors, with data that fits its schema. Throws if the hook has no such reason. */
export function rejectionOf({ name, errors = [] }: Hook, reason: string, context: SchemaContext): HookError {
  const declared = errors.find((each) => each.reason === reason);
  if (!declared) {
    const known = errors.map((each) => each.reason).join(", ") || "none";
    throw new HookError(
      "InvalidParams",
      `${name} declares no error ${JSON.stringify(reason)}. It declares: ${known}.`,
    );
  }
  const data = declared.data === undefined ? undefined : sampleOf(declared.data, context);
  return new HookError("Rejected", declared.description, { reason, data });
}
