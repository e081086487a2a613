// What the reference's sample handlers are tried with, whatever language they are in.
import { marked } from "marked";
import { expect } from "vitest";
import { sampleOf } from "../../../generator/model/schema/samples/sample.js";
import { schemaContext } from "../../../generator/validators/schema-context.js";

export const samplesIn = (page: string, language = "ts"): string[] =>
  marked
    .lexer(page)
    .flatMap((token) => (token.type === "code" && token.lang === language ? [token.text] : []));

/** What the docs say of one hook. */
export const sectionOf = (project, name) =>
  project
    .read("generated/docs/llms-full.txt")
    .split(`\n## \`${name}\`\n`)[1]
    .split(/\n(?:## |<!--)/)[0];

/** Each hook that has a sample handler in a language, with that sample and the inputs to try. */
export function sampledHooks(project, language: string) {
  const model = JSON.parse(project.read("generated/catalog.json"));
  const context = schemaContext(model);
  return model.hooks.flatMap((hook) => {
    const [sample] = samplesIn(sectionOf(project, hook.name).split("To handle it:")[1], language);
    // The first is made from the schema, and so is not the example.
    const input = hook.input === undefined ? undefined : sampleOf(hook.input, context);
    return sample
      ? [
          {
            hook,
            sample,
            inputs: [input, ...hook.examples.slice(0, 1).map((example) => example.input ?? input)],
          },
        ]
      : [];
  });
}

/** What a sample must return for an input, in JSON. `fails` stands for a placeholder that throws. */
export function safeResult({ hook, sample }, input) {
  const example = hook.examples.find(({ output }) => output !== undefined);
  if (hook.kind === "filter") return hook.value === undefined ? input : input[hook.value];
  if (hook.kind === "gate") return { allow: true };
  if (hook.kind === "collect") return [];
  if (hook.kind === "action" || hook.kind === "first") return null;
  expect(sample).toContain("A placeholder");
  return example && hook.kind !== "provider" ? example.output : "fails";
}
