// In dist/, scripts/console-page.js writes the page in this module's place. Code that runs from source gets it from there.
import { page as built } from "#console-page";

/** The whole page, with the digests of its script and its style for the Content Security Policy. */
export const page: Readonly<Record<"html" | "scriptHash" | "styleHash", string>> = built;
