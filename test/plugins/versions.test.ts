import fc from "fast-check";
import semver from "semver";
import { expect, test } from "vitest";
import { isNewer, satisfies } from "../../runtime/contract/catalog/versions.js";

const part = fc.nat(2).map(String);
const prerelease = fc.constantFrom("", "", "", "-0", "-alpha", "-alpha.2", "-alpha.10", "-beta");
const version = fc.tuple(part, part, part, prerelease).map(([a, b, c, tail]) => `${a}.${b}.${c}${tail}`);
const partial = fc.oneof(
  version,
  fc.constantFrom("*", "x"),
  fc
    .tuple(fc.array(part, { minLength: 1, maxLength: 2 }), fc.constantFrom("", ".x"))
    .map(([parts, tail]) => parts.join(".") + tail),
);
const term = fc
  .tuple(fc.constantFrom("", "=", "^", "~", ">", ">=", "<", "<=", ">= "), partial)
  .map((each) => each.join(""));
const alternative = fc.oneof(
  fc.array(term, { minLength: 1, maxLength: 2 }).map((terms) => terms.join(" ")),
  fc.tuple(partial, partial).map((ends) => ends.join(" - ")),
);

test("a range means what it means to npm", () => {
  const property = fc.property(
    version,
    fc.array(alternative, { minLength: 1, maxLength: 2 }),
    (text, alternatives) => {
      // Asked one by one, since semver drops the other alternatives where one is `*`.
      const expected = alternatives.some((each) => semver.satisfies(text, each));
      expect(satisfies(text, alternatives.join(" || "))).toBe(expected);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 10_000 });
});

test("versions are in npm's order", () => {
  const property = fc.property(version, version, (a, b) => {
    expect(isNewer(a, b)).toBe(semver.gt(a, b));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test.each(["latest", "^1.2.3.4", "1.0 or 2.0", ">"])("%j is not a range", (range) => {
  expect(satisfies("1.0.0", range)).toBeUndefined();
});
