import { readFileSync } from "node:fs";

/** The fenced blocks of a Markdown page. A first line such as `// src/host.ts` names a block's file. */
export function samplesIn(page: string) {
  return [...readFileSync(page, "utf8").matchAll(/^```(\w+)\n(.*?)^```$/gms)].map(
    ([, language, text = ""]) => ({
      language,
      text,
      file: /^(?:\/\/|#) ([\w./-]+\.\w+)\n/.exec(text)?.[1],
    }),
  );
}
