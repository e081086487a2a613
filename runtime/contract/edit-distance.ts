/** Whether so many insertions, deletions, replacements or swaps make one text of the other. */
export function isWithin(edits: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (a[0] === b[0]) return isWithin(edits, a.slice(1), b.slice(1));
  const rests = [
    [a.slice(1), b],
    [a, b.slice(1)],
    [a.slice(1), b.slice(1)],
    [a.charAt(1) + a.charAt(0) + a.slice(2), b],
  ] as const;
  return edits > 0 && rests.some(([left, right]) => isWithin(edits - 1, left, right));
}
