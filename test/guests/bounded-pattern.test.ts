import fc from "fast-check";
import { expect, it } from "vitest";
import { boundedPattern } from "../../runtime/transports/guest/bounded-pattern.js";

const atoms = [
  "a",
  "b",
  ".",
  "\\d",
  "\\W",
  "[^a]",
  "[\\]a-c(]",
  "[]",
  "\\p{L}",
  "👩",
  "\\u{1F469}",
  "\\uD83D\\uDC69",
  "\\x61",
  "\\n",
  "\\(",
  "/",
];
const quantifiers = fc.constantFrom("", "", "*", "+", "?", "*?", "{2}", "{0,2}", "{1,}", "{2,3}?");
const { pattern } = fc.letrec((tie) => ({
  pattern: fc
    .array(fc.array(tie("term"), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
    .map((branches) => branches.map((terms) => terms.join("")).join("|")),
  term: fc.oneof(
    { maxDepth: 3 },
    fc.tuple(fc.constantFrom(...atoms), quantifiers).map((parts) => parts.join("")),
    fc.constantFrom("^", "$", "\\b"),
    fc
      .tuple(fc.constantFrom("(", "(?:"), tie("pattern"), fc.constant(")"), quantifiers)
      .map((parts) => parts.join("")),
    fc.tuple(fc.constantFrom("(?=", "(?!"), tie("pattern"), fc.constant(")")).map((parts) => parts.join("")),
  ),
}));
const text = fc.string({ unit: fc.constantFrom("a", "a", "b", "1", "é", "\n", "(", "/"), maxLength: 6 });

it("agrees with the engine on random patterns", () => {
  const property = fc.property(pattern, text, fc.constantFrom("", "👩"), (source, start, end) => {
    for (const each of [source, `^(?:${source})$`]) {
      // V8 also tries an assertion in the middle of a surrogate pair, so only anchored patterns meet one.
      const value = each === source ? start : start + end;
      expect(boundedPattern(each)(value)).toBe(new RegExp(each, "u").test(value));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

it("takes a value as long as a private key, and a named group", () => {
  expect(
    boundedPattern("^-----BEGIN (?<kind>[A-Z ]+)-----[\\s\\S]+$")(`-----BEGIN KEY-----${"k".repeat(5000)}`),
  ).toBe(true);
});

it.each(["(?:){1000000000}", "(?:(?:(?:(?=)){9999}){9999}){9999}", "(?:a*)*(?:a*)*(?:a*)*b"])(
  "gives up on %s",
  (source) => {
    expect(() => boundedPattern(source)("a".repeat(100_000))).toThrow("over 50000 steps");
  },
);
