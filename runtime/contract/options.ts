import { isWithin } from "./edit-distance.js";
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

/**
 * For options that may hold other keys too: what is wrong if one of those looks like a misspelling of an option
 * that is not given, or `undefined`.
 */
export function nearMissFault(options: object, known: readonly string[]): string | undefined {
  for (const key in options) {
    // Many an application's request object has a `transactionId` of its own.
    if (known.includes(key) || /^transaction_?id$/i.test(key)) continue;
    const meant = known.find((name) => !(name in options) && isNearMiss(key, name));
    if (meant !== undefined) return `There is no option ${key}. Did you mean ${meant}?`;
  }
  return undefined;
}

/** A slip of a key or two, another case, a shortening such as `meta`, or an added `Id`. */
function isNearMiss(key: string, name: string): boolean {
  const [given, wanted] = [key.replace(/[_-]/g, "").toLowerCase(), name.toLowerCase()];
  if (given === `${wanted}id` || (given.length >= 4 && wanted.startsWith(given))) return true;
  return isWithin(wanted.length < 8 ? 1 : 2, given, wanted);
}

/** The options of `host.invoke`, `host.client` and `host.connect`. */
export const invokeOptions = [
  "tenant",
  "caller",
  "plugin",
  "signal",
  "correlationId",
  "metadata",
  "transaction",
  "kind",
] as const;
