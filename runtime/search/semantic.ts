import { optionsFault } from "../contract/options.js";
import type { HookSearch, Searchable } from "../contract/search.js";
import { CatalogVectors, type Embed, within } from "./embeddings.js";
import { keywordScores } from "./keywords.js";

/** The options of `semanticSearch`. */
export interface SemanticSearchOptions {
  /** Gives a vector for each text, in the same order. It gets at most 64 texts at a time. */
  readonly embed: Embed;
  /** How many milliseconds a search waits for `embed` before it answers by keywords alone. Default: 5000. */
  readonly timeout?: number | undefined;
}

/** How many hooks are found by meaning alone. Every hook has some likeness to every query. */
const nearest = 10;
/** What keywords count for, where meaning counts for 1. */
const keywordWeight = 0.4;

/** Ranks hooks by meaning as well as by keywords. Give it to `createHost` as `search`. */
export function semanticSearch(options: SemanticSearchOptions): HookSearch {
  const fault = optionsFault(options, ["embed", "timeout"]);
  if (fault !== undefined) throw new TypeError(fault);
  if (typeof options?.embed !== "function")
    throw new TypeError("The option embed must be a function that gives a vector for each text.");
  const { embed, timeout = 5000 } = options;
  if (typeof timeout !== "number" || !(timeout > 0 && timeout < 2 ** 31))
    throw new TypeError("The option timeout must be a number of milliseconds above 0.");
  const catalogs = new WeakMap<readonly Searchable[], CatalogVectors>();

  return async ({ query, hooks, allowed, logger }) => {
    const keywords = keywordScores(hooks, allowed, query);
    const [best] = keywords.keys();
    if (allowed.size === 0 || best?.name === query.trim()) return [...keywords.keys()];
    let vectors = catalogs.get(hooks);
    if (!vectors) catalogs.set(hooks, (vectors = new CatalogVectors(hooks, embed)));
    try {
      return blend(keywords, await within(timeout, vectors.similarities(query.slice(0, 1000), allowed)));
    } catch (err) {
      logger.warn({ err }, "A search was answered by keywords alone, because embed failed.");
      return [...keywords.keys()];
    }
  };
}

/** Both scores are scaled to run from 0 to 1, since each model has a range of cosines of its own. */
function blend(
  keywords: ReadonlyMap<Searchable, number>,
  meanings: ReadonlyMap<Searchable, number>,
): Searchable[] {
  const byMeaning = [...meanings].sort(([, a], [, b]) => b - a);
  const [most, least] = [byMeaning[0]![1], byMeaning.at(-1)![1]];
  const [bestKeywords = 1] = keywords.values();
  return byMeaning
    .filter(([hook], rank) => rank < nearest || keywords.has(hook))
    .map(([hook, cosine]) => ({
      hook,
      score:
        (cosine - least) / (most - least || 1) + (keywordWeight * (keywords.get(hook) ?? 0)) / bestKeywords,
    }))
    .sort((a, b) => b.score - a.score)
    .map(({ hook }) => hook);
}
