import type { Result } from "../../model/kinds/traits.js";
import { callerResult, handlerResult } from "../../model/results.js";
import type { PlacedHook } from "./layout.js";
import { operand, print, type Type, union, unknownType } from "./types/type-text.js";

/** The types of one hook, as `HookShape` names them. */
export interface HookTypes {
  readonly input: string;
  readonly result: string;
  readonly output: string;
}

/** The types that `hookTypes` may mention besides the catalog's. They come from `hookspec/client`. */
export const outcomeTypes = ["FilterOutcome", "GateOutcome", "GateVerdict"];

/** What a hook takes, what its handlers return and what its caller gets. */
export function hookTypes(placed: PlacedHook): HookTypes {
  const hook = { ...placed.hook, output: placed.output };
  const value = placed.output === undefined || placed.isUntyped ? unknownType : [placed.output];
  return {
    input: placed.input ?? "undefined",
    result: print(resultType(handlerResult(hook), value, "handler")),
    output: print(resultType(callerResult(hook), value, "caller")),
  };
}

/** A handler may return a list that is read-only, and need not write `return`. */
function resultType({ form, optional, or }: Result, value: Type, side: "handler" | "caller"): Type {
  const forms: Record<Result["form"], Type> = {
    none: ["void"],
    ignored: unknownType,
    output: value,
    list: [`${side === "handler" ? "readonly " : ""}${operand(value)}[]`],
    verdict: ["GateVerdict"],
    gateOutcome: ["GateOutcome"],
    filterOutcome: [`FilterOutcome<${print(value)}>`],
  };
  // `GateVerdict` has `void` in it already.
  const absent = optional && form !== "verdict" ? [side === "handler" ? "void" : "undefined"] : [];
  return union([forms[form], or === undefined ? [] : [String(or)], absent]);
}

/** The names that some types mention, sorted. Their comments, string literals and property names do not count. */
export function namesIn(types: readonly string[]): string[] {
  const tokens = /\/\*\*.*?\*\/|"(?:[^"\\]|\\.)*"|[\w$]+\??:|([\w$]+)/gs;
  const names = types.flatMap((type) => [...type.matchAll(tokens)].flatMap(([, name]) => name ?? []));
  return [...new Set(names)].sort();
}
