import { claimName } from "../catalog/names.js";

/** Hands out names, numbering one that is taken. Case does not tell two apart, since they may become file names. */
export function uniqueNames(taken: Iterable<string>, separator: string): (wanted: string) => string {
  const used = new Set([...taken].map((name) => name.toLowerCase()));
  return (wanted) => claimName(wanted, used, separator);
}
