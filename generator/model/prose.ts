/**
 * Marks text as code within prose. Prose is the docs' one kind of text: all of it is literal, except that
 * backticks mark code as they do in Markdown.
 */
export function code(text: string): string {
  const oneLine = text.replace(/\r\n?|\n/g, " ");
  if (/^[^` ]+$/.test(oneLine)) return `\`${oneLine}\``;
  const fence = fenceFor(oneLine, 1);
  const padding = /^[` ]|[` ]$|^$/.test(oneLine) ? " " : "";
  return fence + padding + oneLine + padding + fence;
}

/** A run of backticks that the text does not contain. */
export function fenceFor(text: string, shortest: number): string {
  return "`".repeat(
    (text.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length + 1), shortest),
  );
}

/** Several names as code, with commas between. */
export function codeList(names: readonly string[]): string {
  return names.map(code).join(", ");
}

/** Finds code in prose. Its groups are the fence and what is inside. */
export const codeSpan = /(?<!`)(`+)(?!`)([^\r\n]+?)(?<!`)\1(?!`)/g;
