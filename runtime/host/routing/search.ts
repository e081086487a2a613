import type { HookDefinition } from "../../contract/catalog/definition.js";
import type { Parts } from "../host-parts.js";

/** Those of `permitted` that match, best first. Few hosts are ever searched, so the ranking is loaded on demand. */
export async function search(
  { catalog: { hooks }, options, logger }: Parts<"catalog" | "logger" | "options">,
  permitted: readonly HookDefinition[],
  query: string,
): Promise<HookDefinition[]> {
  const allowed = new Set(permitted);
  const found = options.search
    ? await options.search({ query, hooks, allowed, logger })
    : (await import("../../search/keywords.js")).keywordScores(hooks, allowed, query).keys();
  return ([...found] as HookDefinition[]).filter((hook) => allowed.has(hook));
}
