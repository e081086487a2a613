import type { Issue } from "../../../runtime/contract/hook-error.js";
import type { Site } from "../../diagnostics/site.js";
import { closest } from "../../diagnostics/suggestion.js";
import { stepsOf, valueAt } from "../../model/json.js";
import type { Example, Hook, Schema } from "../../model/model.js";
import { handlerResult } from "../../model/results.js";
import type { ValueChecker } from "./value-checker.js";

/** Which of a hook's schemas are free of mistakes, so that an example can be held against them. */
export type Soundness = Readonly<Record<"input" | "output", boolean>>;

const gateOutcome: Schema = {
  type: "object",
  required: ["allow"],
  properties: {
    allow: { type: "boolean" },
    reason: { type: "string" },
    blockedBy: { type: "string" },
    details: true,
  },
  additionalProperties: false,
};

/** Holds each example of a hook against its schemas. `site` is the hook's. */
export async function checkExamples(
  hook: Hook,
  sound: Soundness,
  site: Site,
  check: ValueChecker,
): Promise<void> {
  for (const [index, example] of hook.examples.entries()) {
    for (const side of ["input", "output"] as const) {
      const issues = sound[side] ? await issuesIn(example, side, hook, check) : [];
      for (const { path, message } of issues) {
        const steps = stepsOf(path);
        const parent = valueAt(example, [side, ...steps.slice(0, -1)]);
        const isAbsent = valueAt(example, [side, ...steps]) === undefined;
        // A required field that is absent is often there under a misspelt name.
        const misspelt =
          isAbsent && steps.length > 0 ? closest(steps.at(-1)!, Object.keys(parent ?? {})) : undefined;
        const at = site.at(
          "examples",
          index,
          side,
          ...(misspelt === undefined ? steps : [...steps.slice(0, -1), misspelt]),
        );
        const suggestion = misspelt === undefined ? undefined : steps.at(-1);
        const what = [side, ...steps].join(".");
        (misspelt === undefined ? at : at.key()).report("invalid-example", {
          what,
          problem: message,
          suggestion,
        });
      }
    }
  }
}

async function issuesIn(
  example: Example,
  side: "input" | "output",
  hook: Hook,
  check: ValueChecker,
): Promise<readonly Issue[]> {
  const schema = side === "input" ? hook.input : outputSchemaOf(hook);
  const value = example[side];
  if (value === undefined) {
    // A caller may leave out an input for which `{}` would do.
    const isNeeded = side === "input" && schema !== undefined && (await check(schema, {})).length > 0;
    return isNeeded ? [{ path: "", message: "is missing" }] : [];
  }
  return schema === undefined
    ? [{ path: "", message: `is not allowed, since this ${hook.kind} has none` }]
    : check(schema, value);
}

function outputSchemaOf(hook: Hook): Schema | undefined {
  const { form } = handlerResult(hook);
  if (form === "verdict") return gateOutcome;
  return form === "list" ? { type: "array", items: hook.output ?? true } : hook.output;
}
