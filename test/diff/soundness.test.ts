import { diff } from "hookspec";
import { beforeAll, expect, test } from "vitest";
import { validatorCompiler } from "../../generator/validators/compile.js";
import { exposed, modelOf } from "./catalogs.js";
import { randomSchemas } from "./random-schemas.js";

// Set DIFF_PAIRS for a longer run, which also prints its tally.
const pairs = Number(process.env.DIFF_PAIRS ?? 250);
const root = { $ref: "Root" };

let base;
beforeAll(async () => {
  const hook = { kind: "action", description: "A hook.", input: "Root", permissions: exposed };
  base = await modelOf({ schemas: { Root: {} }, hooks: { "any.value": hook } });
});

const withSchemas = (schemas) => ({
  ...base,
  schemas: Object.entries(schemas).map(([name, schema]) => ({ name, schema })),
});
const compare = (before, after) => diff({ old: withSchemas(before), new: withSchemas(after) });
const validatorOf = (schemas) => validatorCompiler(new Map(Object.entries(schemas)))(root);

test(
  "whenever a change is called safe for a side, no sampled value contradicts it",
  { timeout: 60_000 + pairs * 60 },
  async () => {
    const tally = { safe: 0, safeAndDifferent: 0, values: 0, breaking: 0, confirmed: 0, unproven: 0 };
    const contradictions = [];
    for (let seed = 1; seed <= pairs; seed++) {
      const random = randomSchemas(seed);
      const before = random.schemas();
      const after = random.edited(before);
      const { changes } = await compare(before, after);
      const [old, now] = [before, after].map((schemas) => {
        const fits = validatorOf(schemas);
        return {
          fits,
          values: Array.from({ length: 80 }, () => random.value([root], schemas)).filter((each) =>
            fits(each),
          ),
        };
      });

      // Callers go on sending what was valid, and handlers go on expecting it.
      for (const [side, sender, receiver] of [
        ["callers", old, now],
        ["handlers", now, old],
      ]) {
        const refused = sender.values.filter((each) => !receiver.fits(each));
        const against = changes.filter(({ breaks }) => breaks.includes(side));
        if (against.some(({ verdict }) => verdict === "breaking")) {
          tally.breaking++;
          if (refused.length > 0) tally.confirmed++;
        } else if (against.length > 0) {
          tally.unproven++;
        } else if (sender.values.length > 0) {
          tally.safe++;
          tally.values += sender.values.length;
          if (receiver.values.some((each) => !sender.fits(each))) tally.safeAndDifferent++;
          if (refused.length > 0)
            contradictions.push(JSON.stringify({ seed, side, value: refused[0], before, after }));
        }
      }
    }

    if (process.env.DIFF_PAIRS) console.log(tally);
    expect(contradictions.slice(0, 5)).toEqual([]);
    // It is not vacuous: many real changes are called safe, and the samples can tell when one is not.
    expect(tally.safeAndDifferent).toBeGreaterThan(pairs / 10);
    expect(tally.confirmed).toBeGreaterThan(tally.breaking / 2);
    expect(tally.unproven).toBeLessThan(pairs / 4);
  },
);

test(
  "reordering, rewording and moving schemas to names never break anything",
  { timeout: 60_000 + pairs * 60 },
  async () => {
    const alarms = [];
    for (let seed = 1; seed <= pairs; seed++) {
      const random = randomSchemas(seed);
      const before = random.schemas();
      const after = random.restated(before);
      const results = [await compare(before, after), await compare(after, before)];
      const rules = results.flatMap(({ changes }) => changes.map(({ rule }) => rule));
      expect(rules.length).toBeGreaterThan(0);
      if (rules.some((rule) => !/^(schema-|reworded)/.test(rule)))
        alarms.push(JSON.stringify({ seed, rules, before, after }));
    }
    expect(alarms.slice(0, 5)).toEqual([]);
  },
);
