import { expect, test } from "vitest";
import { read } from "./reading.js";

const withSchema = (schema) => read(`schemas:\n  A: ${JSON.stringify(schema)}`);

test.each([
  ["^(a+)+$", "exponential", "(a+)+"],
  [String.raw`^(\w+\s?)*$`, "exponential", String.raw`(\w+\s?)*`],
  [String.raw`^(\w|\d)+$`, "exponential", String.raw`(\w|\d)+`],
  ["^(a|b|ab)*$", "exponential", "(a|b|ab)*"],
  ["^(?:a|aa){2,}$", "exponential", "(?:a|aa){2,}"],
  ["^.*a.*b$", "quadratic", ".* … .*"],
  [String.raw`\s+$`, "quadratic", String.raw`\s+`],
  ["^a|b+$", "quadratic", "b+"],
])("the pattern %s gets a warning, and still works", async (pattern, growth, part) => {
  for (const schema of [{ pattern }, { patternProperties: { [pattern]: true } }]) {
    const { diagnostics, model } = await withSchema(schema);
    expect(diagnostics).toMatchObject([{ code: "slow-pattern", severity: "warning", line: 4 }]);
    expect(diagnostics[0].message).toContain(growth);
    expect(diagnostics[0].message).toContain(part);
    expect(model.schemas[0].schema).toEqual(schema);
  }
});

test.each([
  "^[a-z]+$",
  "[a-z]+",
  "^[*+]+\\+$",
  "^[a-z0-9]+(?:[._-][a-z0-9]+)*$",
  "^[a-z]([a-z0-9-]*[a-z0-9])?$",
  "^[^@]+@[^@]+$",
  "^(?:[a-z]|%[0-9a-f]{2})*$",
  "^(ab|a)*$",
  "^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$",
  String.raw`^"([^"\\]|\\.)*"$`,
  String.raw`^\p{L}+( \p{L}+)*$`,
  String.raw`^(?=.*[a-z])(?=.*\d).{8,}$`,
  String.raw`^(?:(?!ab)[a-z]|(\d)\1)+$`,
  String.raw`^(0|[1-9]\d*)\.(0|[1-9]\d*)\.(0|[1-9]\d*)(?:-[0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*)?$`,
])("the pattern %s gets no warning", async (pattern) => {
  expect((await withSchema({ pattern })).diagnostics).toEqual([]);
});
