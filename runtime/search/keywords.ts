import { isWithin } from "../contract/edit-distance.js";
import type { Searchable } from "../contract/search.js";
import { stemOf, withoutStopWords, wordsOf } from "./words.js";

// The reference page runs this file too, with the two that it imports.

interface KeywordIndex {
  /** Each word of the catalog, with its stem. */
  readonly stems: ReadonlyMap<string, string>;
  /** By stem: how strongly each hook has it, from 0 to 1. */
  readonly postings: ReadonlyMap<string, ReadonlyMap<Searchable, number>>;
}

/** Each part of a hook, with what a word in it counts for. */
const weightedParts: readonly (readonly [weight: number, textOf: (hook: Searchable) => string])[] = [
  [3, ({ name }) => name],
  [1.5, ({ useCases = [] }) => useCases.join(" ")],
  [1, ({ description }) => description],
];

/** What a word counts for if it only starts like a word of the query, or is a slip away from one. */
const nearness = { prefix: 0.5, typo: 0.7 };
const maxQueryLength = 1000;
const maxTerms = 32;

const keywordIndexes = new WeakMap<readonly Searchable[], KeywordIndex>();

/** The allowed hooks that have any word of the query, best first, each with its score. Other hooks do not count. */
export function keywordScores(
  hooks: readonly Searchable[],
  allowed: ReadonlySet<Searchable>,
  query: string,
): Map<Searchable, number> {
  let index = keywordIndexes.get(hooks);
  if (!index) keywordIndexes.set(hooks, (index = keywordIndexOf(hooks)));
  const terms = [...new Set(withoutStopWords(wordsOf(query.slice(0, maxQueryLength))))].slice(0, maxTerms);
  const matches = terms.map((term) => matchesOf(term, index, allowed)).filter(({ size }) => size > 0);
  const wholeName = query.trim().toLowerCase();
  const scores = hooks.flatMap((hook): [Searchable, number][] => {
    let sum = 0;
    let count = 0;
    for (const match of matches) {
      const strength = match.get(hook);
      if (strength === undefined) continue;
      // A word that few hooks have says more.
      sum += strength * Math.log(1 + allowed.size / match.size);
      count++;
    }
    const bonus = hook.name.toLowerCase() === wholeName ? 10 : 1;
    return count > 0 ? [[hook, bonus * sum * Math.sqrt(count)]] : [];
  });
  return new Map(scores.sort(([, a], [, b]) => b - a));
}

/** BM25F: a word counts for less in a long text, and for less each time that it is repeated. */
function keywordIndexOf(hooks: readonly Searchable[]): KeywordIndex {
  const stems = new Map<string, string>();
  const postings = new Map<string, Map<Searchable, number>>();
  for (const [weight, textOf] of weightedParts) {
    const texts = hooks.map((hook) => [hook, wordsOf(textOf(hook))] as const);
    const lengths = texts.map(([, words]) => words.length).filter(Boolean);
    const average = lengths.reduce((sum, length) => sum + length, 0) / lengths.length;
    for (const [hook, words] of texts) {
      const share = weight / (0.7 + (0.3 * words.length) / average);
      for (const word of words) {
        let stem = stems.get(word);
        if (stem === undefined) stems.set(word, (stem = stemOf(word)));
        let counts = postings.get(stem);
        if (!counts) postings.set(stem, (counts = new Map()));
        counts.set(hook, (counts.get(hook) ?? 0) + share);
      }
    }
  }
  for (const counts of postings.values())
    for (const [hook, count] of counts) counts.set(hook, count / (count + 0.8));
  return { stems, postings };
}

/** How strongly each allowed hook has one word of a query. Only a word that none has is taken for a typo. */
function matchesOf(
  term: string,
  { stems, postings }: KeywordIndex,
  allowed: ReadonlySet<Searchable>,
): Map<Searchable, number> {
  const found = new Map<Searchable, number>();
  const add = (stem: string, factor: number): void => {
    for (const [hook, strength] of postings.get(stem) ?? [])
      if (allowed.has(hook)) found.set(hook, Math.max(found.get(hook) ?? 0, strength * factor));
  };
  add(stemOf(term), 1);
  // From Thai on, scripts put no spaces between words.
  const isUnspaced = term >= "\u0e00";
  for (const [word, stem] of stems)
    if (isUnspaced ? word.includes(term) : word.startsWith(term)) add(stem, nearness.prefix);
  if (found.size > 0 || !/^\p{L}{4,30}$/u.test(term)) return found;

  const edits = term.length < 8 ? 1 : 2;
  for (const [word, stem] of stems) {
    const isClose = word[0] === term[0] && Math.abs(word.length - term.length) <= edits;
    if (isClose && isWithin(edits, term, word)) add(stem, nearness.typo);
  }
  return found;
}
