import { HookError } from "hookspec/client";
import type { HookInput, TextRange } from "../../generated/types.js";

/** Where a query matches, for `docs.searchOpened` in the page and `docs.search` on the server. */
export function matchesIn(
  text: string,
  { query, regex, case_sensitive }: HookInput<"docs.searchOpened">,
): TextRange[] {
  let pattern: RegExp;
  try {
    pattern = new RegExp(
      regex ? query : query.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"),
      case_sensitive ? "gm" : "gim",
    );
  } catch (error) {
    throw new HookError("Rejected", (error as Error).message);
  }
  const ranges = [...text.matchAll(pattern)].map((match) => ({
    from: match.index,
    to: match.index + match[0].length,
  }));
  return ranges.filter(({ from, to }) => from < to);
}
