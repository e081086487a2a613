import { HookError } from "./hook-error.js";

/** What is wrong with some options as a whole, or `undefined`. A misspelt one would leave its default in force. */
export function optionsFault(options: unknown, known: readonly string[]): string | undefined {
  if (options === undefined || options === null) return undefined;
  if (typeof options !== "object") return "The options must be an object.";
  const stray = Object.keys(options).find((key) => !known.includes(key));
  return stray === undefined ? undefined : `There is no option ${stray}, only ${known.join(", ")}.`;
}

/** Gives back the options of one of the host's methods, unless a slip in them would send the work to `default`. */
export function checkedOptions<Options>(options: Options, known: readonly string[] = ["tenant"]): Options {
  const fault = optionsFault(options, known);
  if (fault !== undefined) throw new HookError("InvalidParams", fault);
  return options;
}
