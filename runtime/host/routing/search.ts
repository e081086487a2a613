import type { HookDefinition } from "../../contract/definition.js";
import type { HookSummary } from "../../contract/transport.js";

const maxTerms = 32;

export function summaryOf({ name, kind, description }: HookDefinition): HookSummary {
  return { name, kind, description };
}

/** The hooks that have any of the words: those with the most of them first, and a name counts above a description. */
export function search(hooks: readonly HookSummary[], query: string): HookSummary[] {
  const terms = [...new Set(wordsOf(query))].slice(0, maxTerms);
  if (terms.length === 0) return query.trim() === "" ? [...hooks] : [];
  return hooks
    .map((hook) => {
      const name = wordsOf(hook.name);
      const description = wordsOf(hook.description);
      const scores = terms.map((term) => 4 * likeness(term, name) + likeness(term, description));
      const total = scores.reduce((sum, score) => sum + score);
      return { hook, found: scores.filter(Boolean).length, total, length: name.length };
    })
    .filter(({ found }) => found > 0)
    .sort((a, b) => b.found - a.found || b.total - a.total || a.length - b.length)
    .map(({ hook }) => hook);
}

function wordsOf(text: string): string[] {
  const spaced = text.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, " ");
  return spaced.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}

/** 2 for the word itself; 1 for its start, its plural, or a part of it in a script that has no spaces. */
function likeness(term: string, words: readonly string[]): number {
  if (words.includes(term)) return 2;
  const isUnspaced = term >= "\u0e00";
  const isNear = (word: string): boolean =>
    isUnspaced ? word.includes(term) : word.startsWith(term) || term === `${word}s`;
  return words.some(isNear) ? 1 : 0;
}
