import { readFileSync } from "node:fs";

/**
 * The fenced blocks of a Markdown page, each with the heading above it. A first line such as `// src/host.ts` names a
 * block's file.
 */
export function samplesIn(page: string) {
  let section = "";
  return [...readFileSync(page, "utf8").matchAll(/^#+ ([^\n]+)$|^```(\w+)\n(.*?)^```$/gms)].flatMap(
    ([, heading, language, text = ""]) => {
      section = heading ?? section;
      const file = /^(?:\/\/|#) ([\w./-]+\.\w+)\n/.exec(text)?.[1];
      return heading === undefined ? [{ language, text, file, section }] : [];
    },
  );
}
