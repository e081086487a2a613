import fc from "fast-check";
import * as prettier from "prettier";
import { expect, test } from "vitest";
import { jsonPieces } from "../../generator/emit/pieces.js";
import { joinPieces } from "../../generator/output/render/joining.js";
import { layOutJson } from "../../generator/output/format/json-layout.js";

const text = fc.oneof(fc.string({ maxLength: 12 }), fc.string({ unit: "grapheme", maxLength: 6 }));
const number = fc.oneof(
  fc.integer({ min: -999, max: 99_999 }),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(text, number, fc.boolean(), fc.constant(null)),
    fc.array(number, { maxLength: 20 }),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.array(tie("object"), { maxLength: 3 }),
    tie("object"),
  ),
  object: fc.dictionary(text, tie("value"), { maxKeys: 3 }),
}));
const style = fc.record({
  printWidth: fc.oneof(fc.integer({ min: 0, max: 120 }), fc.constant(Infinity)),
  tabWidth: fc.integer({ min: 0, max: 8 }),
  useTabs: fc.boolean(),
  bracketSpacing: fc.boolean(),
});

test("JSON is laid out as Prettier would, and Prettier then leaves it alone", async () => {
  await fc.assert(
    fc.asyncProperty(value, style, async (json, settings) => {
      const compact = JSON.stringify(json);
      const ours = layOutJson(compact, { ...settings, widthOf: prettier.util.getStringWidth }).toString();
      expect(ours).toBe(await prettier.format(compact, { ...settings, parser: "json" }));
      expect(ours).toBe(await prettier.format(ours, { ...settings, parser: "json" }));
    }),
    { seed: 8, numRuns: Number(process.env.RUNS ?? 300) },
  );
});

test("JSON that is joined from pieces stays as it is under Prettier, and says the same", async () => {
  const groups = fc.array(fc.array(fc.record({ a: value, b: value }), { minLength: 1, maxLength: 2 }), {
    maxLength: 3,
  });
  await fc.assert(
    fc.asyncProperty(groups, style, async (lists, settings) => {
      const objects = lists.map((list, at) =>
        Object.fromEntries(list.map(({ a }, index) => [`k${at}-${index}`, a])),
      );
      const members = (all) => all.map((each, inputs) => ({ inputs, make: () => each }));
      const pieces = jsonPieces((gaps) => ({
        list: gaps.items(members(lists)),
        in: { map: gaps.entries(members(objects)) },
      }));
      const formatting = { filepath: "a.json", settings, builtIn: true };
      const ours = String(
        Buffer.concat((await joinPieces(pieces, formatting, { key: "", record: undefined })).content),
      );
      expect(JSON.stringify(JSON.parse(ours))).toBe(
        JSON.stringify({ list: lists.flat(), in: { map: Object.assign({}, ...objects) } }),
      );
      expect(ours).toBe(await prettier.format(ours, { ...settings, parser: "json" }));
    }),
    { seed: 8, numRuns: Number(process.env.RUNS ?? 150) },
  );
});
