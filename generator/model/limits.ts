/** What the reader accepts. Anything larger is refused before it can exhaust time, memory or the stack. */
export const limits = {
  fileBytes: 32 * 1024 * 1024,
  /** The keys and values of one file, as its punctuation suggests. Parsing takes memory for each. */
  fileValues: 4_000_000,
  hooks: 20_000,
  /** Maps and lists inside one another. */
  depth: 256,
  /** Lists, records and parentheses inside one another, in one type expression. */
  expressionDepth: 32,
  /** The values that a file's aliases may copy. */
  aliasedValues: 1_000_000,
} as const;
