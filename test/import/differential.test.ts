import { importOpenapi } from "hookspec";
import { expect, test } from "vitest";
import { importing } from "./importing.js";
import { type Marks, randomApi } from "./random-api.js";
import { sourceValidator } from "./source-validator.js";

const first = Number(process.env["SEED"] ?? 1);
const documents = Number(process.env["DOCUMENTS"] ?? 8);

test.each(["3.0.3", "3.1.0"] as const)(
  "what a random OpenAPI %s document accepts, its catalog accepts, unless a warning says why not",
  { timeout: 60_000 + documents * 5000 },
  async (version) => {
    const counts = { values: 0, valid: 0, excused: 0, refusedByBoth: 0 };
    for (let seed = first; seed < first + documents; seed++) {
      const { files, hooks } = randomApi(seed, version);
      const { hook, accepts, messages, diagnostics } = await importing(importOpenapi, files);
      expect({ seed, lint: diagnostics.filter(({ code }) => !code.startsWith("import-")) }).toEqual({
        seed,
        lint: [],
      });
      const typed = JSON.parse(JSON.stringify(files), (_, each) =>
        each?.properties ? { type: "object", ...each } : each,
      );
      const says = (words: string) => messages.some((message) => message.includes(words));

      for (const { name, address, make } of hooks) {
        const isValid = sourceValidator(files, address, version === "3.0.3");
        const isValidIfTyped = sourceValidator(typed, address, version === "3.0.3");
        const samples = Array.from({ length: 24 }, (_, index) => {
          const marks: Marks = {};
          return { value: make(marks, index % 2 ? 0.2 : 0), marks };
        });
        const verdicts = accepts(hook(name).input, ...samples.map(({ value }) => value));
        for (const [index, { value, marks }] of samples.entries()) {
          const [valid, accepted] = [isValid(value), verdicts[index]];
          // A warning excuses only the values that it is about.
          const isExcused = () =>
            (says("got `type: object`") && !isValidIfTyped(value)) ||
            (says("became a constant") && marks.offTag);
          // The other validator knows no discriminator, so it refuses some values that the document means to take.
          const isMeant = !marks.damaged && !marks.overlaps;
          if (!accepted && (isMeant || (valid && !isExcused())))
            throw new Error(
              `SEED=${seed}: ${name} refuses ${JSON.stringify(value)} (valid in the source: ${valid})`,
            );
          counts.values++;
          if (valid) counts.valid++;
          if (!accepted) counts[valid ? "excused" : "refusedByBoth"]++;
        }
      }
    }
    if (process.env["DOCUMENTS"]) console.log(version, counts);
    // Neither side may pass by refusing, or by accepting, everything.
    expect(counts.valid).toBeGreaterThan(counts.values / 4);
    expect(counts.refusedByBoth).toBeGreaterThan(counts.values / 20);
  },
);
