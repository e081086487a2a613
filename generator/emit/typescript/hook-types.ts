import { commentText, docComment, stringLiteral } from "../../escapes.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Result } from "../../model/kinds/traits.js";
import { callerResult, handlerResult } from "../../model/results.js";
import type { PlacedHook } from "./layout.js";
import {
  type Code,
  joinCode,
  type Members,
  operand,
  plain,
  reference,
  ts,
  union,
  unionCode,
  unknownType,
} from "./printer/code.js";

/** The types of one hook, as `HookShape` names them. */
export interface HookTypes {
  readonly input: Code;
  readonly result: Code;
  readonly output: Code;
}

/** The types that `hookTypes` may mention besides the catalog's. They come from `hookspec/client`. */
export const outcomeTypes = ["FilterOutcome", "GateOutcome", "GateVerdict"];

/** What a hook takes, what its handlers return and what its caller gets. */
export function hookTypes(placed: PlacedHook): HookTypes {
  const hook = { ...placed.hook, output: placed.output };
  const value = placed.output === undefined || placed.isUntyped ? unknownType : [reference(placed.output)];
  // A filter's caller gets the value with its defaults.
  const isFilled = kindTraits[hook.kind].output === "input" && placed.received !== undefined;
  const field = hook.value === undefined ? "" : `[${stringLiteral(hook.value)}]`;
  const given = isFilled ? [ts`${reference(placed.received)}${field}`] : value;
  return {
    input: placed.input === undefined ? plain("undefined") : reference(placed.input),
    result: unionCode(resultType(handlerResult(hook), value, "handler")),
    output: unionCode(resultType(callerResult(hook), given, "caller")),
  };
}

/** The members of a `HookShape` that only some hooks have. */
export function declaredParts({ received, metadata, errors }: PlacedHook): Code {
  const reasons = errors.map(
    ({ reason, description, data }) =>
      ts`${docComment(commentText(description))}${reason}: ${data === undefined ? "undefined" : reference(data)};\n`,
  );
  return ts`${received === undefined ? "" : ts`received: ${reference(received)};\n`}${metadata === undefined ? "" : ts`metadata: ${reference(metadata)};\n`}${errors.length === 0 ? "" : ts`errors: {\n${joinCode(reasons, "")}};\n`}`;
}

/** A handler may return a list that is read-only, and need not write `return`. */
function resultType({ form, optional, or }: Result, value: Members, side: "handler" | "caller"): Members {
  const forms: Record<Result["form"], Members> = {
    none: [plain("void")],
    ignored: unknownType,
    output: value,
    list: [ts`${side === "handler" ? "readonly " : ""}${operand(value)}[]`],
    verdict: [reference("GateVerdict")],
    gateOutcome: [reference("GateOutcome")],
    filterOutcome: [ts`${reference("FilterOutcome")}<${unionCode(value)}>`],
  };
  // `GateVerdict` has `void` in it already.
  const absent = optional && form !== "verdict" ? [plain(side === "handler" ? "void" : "undefined")] : [];
  return union([forms[form], or === undefined ? [] : [plain(String(or))], absent]);
}
