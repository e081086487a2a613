const stopWords = new Set(
  `a about an and any are as at be been by can could do does for from has have how i if in into is it its just let me
  my of on or our s should so some someone something that the their them there these they this to us want was we were
  what when where which who will with would you your`.split(/\s+/),
);

/** Splits `beforeSave` and `getHTMLText` into their words. */
export function spaced(text: string): string {
  return text.replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, " ");
}

/** A text's words, in lower case and without accents. `JavaScript` counts both whole and by its parts. */
export function wordsOf(text: string): string[] {
  const bare = text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "");
  return (bare.match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).flatMap((word) => {
    const parts = spaced(word).toLowerCase().split(" ");
    return parts.length > 1 ? [...parts, parts.join("")] : parts;
  });
}

/** The words that say what is wanted. If there are none, it is all of them. */
export function withoutStopWords(words: readonly string[]): readonly string[] {
  const rest = words.filter((word) => !stopWords.has(word));
  return rest.length > 0 ? rest : words;
}

/** What the forms of an English word share: `moder` for moderate, moderated, moderator and moderation. */
export function stemOf(word: string): string {
  if (word.length < 3 || word.length > 30) return word;
  return word
    .replace(/(?<=..)ie[sd]$/, "y")
    .replace(/(?<=.[^siu])s$/, "")
    .replace(/(?<=[aeiouy].*)(?:ing|(?<!e)ed)$/, "")
    .replace(/(?<=..)e$/, "")
    .replace(/(?<=.{5})at(?:ion|or)?$|(?<=.{4})(?:ion|ment|ur|al|ly|(?<=er)y)$/, "")
    .replace(/(?<=.([bdgmnprt]))\1$|(?<=.{4}l)l$/, "");
}
