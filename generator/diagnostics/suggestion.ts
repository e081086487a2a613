/** The candidate that a word was probably meant to be, if one is close enough. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = plain(word);
  let best: string | undefined;
  let least = Math.min(3, Math.max(1, Math.floor(typed.length / 3)));
  if (typed.length > 200) return undefined;
  for (const candidate of candidates) {
    const known = plain(candidate);
    if (Math.abs(known.length - typed.length) > least) continue;
    const edits = distance(typed, known);
    if (edits > least || (edits > 0 && edits >= typed.length)) continue;
    // Ties go by name, so that the order of files does not matter.
    if (edits < least || best === undefined || candidate < best) [best, least] = [candidate, edits];
  }
  return best;
}

function plain(word: string): string {
  return word
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_-]/g, "");
}

/** Edit distance in which swapping two neighbours, the commonest slip, counts once. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const swap = i > 0 && j > 0 && a[i] === b[j - 1] && a[i - 1] === b[j] ? older[j - 1]! + 1 : Infinity;
      row.push(Math.min(row[j]! + 1, previous[j + 1]! + 1, previous[j]! + Number(a[i] !== b[j]), swap));
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length]!;
}
