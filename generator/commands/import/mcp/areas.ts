import { subjectsOf } from "../names.js";

/** Up to this many tools fit comfortably in one file. */
const few = 20;
const smallestArea = 3;

/**
 * The area of each tool, in order. That is its namespace if it has one. A long list of flat names is split by the
 * subject that most of them share: `get_issue` and `list_issues` both go to `issue`.
 */
export function toolAreas(names: readonly string[]): string[] {
  const namespaces = names.map((name) => /^([\w-]+)[./:]/.exec(name)?.[1]);
  const subjects = names.map((name, index) => (namespaces[index] === undefined ? subjectsOf(name) : []));
  const flat = namespaces.filter((namespace) => namespace === undefined).length;
  const uses = counts(subjects.flat());
  // A word in nearly every name is the server's own prefix, and tells none apart.
  const weight = (word: string): number => {
    const count = uses.get(word) ?? 0;
    return flat > few && count < flat * 0.8 ? count : 0;
  };
  const chosen = subjects.map((words) => words.filter(weight).sort((a, b) => weight(b) - weight(a))[0] ?? "");
  const sizes = counts(chosen);
  return chosen.map(
    (word, index) => namespaces[index] ?? (word && (sizes.get(word) ?? 0) >= smallestArea ? word : "tools"),
  );
}

function counts(words: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}
