/** What console-page.js writes. */
declare module "#console-page" {
  /** The whole page, with the digests of its script and its style for the Content Security Policy. */
  export const page: Readonly<Record<"html" | "scriptHash" | "styleHash", string>>;
}
