import { readFileSync } from "node:fs";
import { parse } from "yaml";

/** One half of the questions, each with the hooks that answer it. */
function questionsOf(half: "tuning" | "held-out"): [question: string, answers: string[]][] {
  return Object.entries(parse(readFileSync(new URL(`${half}.yaml`, import.meta.url), "utf8")));
}

/** Asks each question. `rank` is the place of the first right hook, from 1, or Infinity. */
export async function ask(
  half: "tuning" | "held-out",
  { hooks }: { hooks: { search(words: string): Promise<{ name: string }[]> } },
) {
  const results: { question: string; rank: number; top: string[] }[] = [];
  for (const [question, answers] of questionsOf(half)) {
    const names = (await hooks.search(question)).map(({ name }) => name);
    const rank = names.findIndex((name) => answers.includes(name)) + 1 || Infinity;
    results.push({ question, rank, top: names.slice(0, 3) });
  }
  return results;
}
