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
  const [result, output] = answers(placed);
  return { input: placed.input ?? "undefined", result: print(result), output: print(output) };
}

function answers({ hook, output, isUntyped }: PlacedHook): [result: Type, output: Type] {
  const value = output === undefined || isUntyped ? unknownType : [output];
  switch (hook.kind) {
    case "action":
      return [unknownType, ["void"]];
    case "gate":
      return [["GateVerdict"], ["GateOutcome"]];
    case "first":
      return [union([value, ["null", "void"]]), union([value, ["undefined"]])];
    case "collect":
      return [[`readonly ${operand(value)}[]`, "void"], [`${operand(value)}[]`]];
    case "filter": {
      const result = union([
        value,
        hook.cancellable ? ["false"] : [],
        hook.onVoid === "error" ? [] : ["void"],
      ]);
      return [result, hook.cancellable ? [`FilterOutcome<${print(value)}>`] : value];
    }
    case "call":
    case "provider":
    case "task":
      return output ? [value, value] : [["void"], ["void"]];
  }
}

/** The names that some types mention, sorted. Their comments, string literals and property names do not count. */
export function namesIn(types: readonly string[]): string[] {
  const tokens = /\/\*\*.*?\*\/|"(?:[^"\\]|\\.)*"|[\w$]+\??:|([\w$]+)/gs;
  const names = types.flatMap((type) => [...type.matchAll(tokens)].flatMap(([, name]) => name ?? []));
  return [...new Set(names)].sort();
}
