import type { SchemaContext } from "../shapes/context.js";
import { isInteger, rangeOf } from "../shapes/ranges.js";
import type { Shape } from "../shapes/shapes.js";
import { patternText } from "./pattern-text.js";

/** How many different values of one shape are tried, and so how long a list of unique items can be. */
const variants = 64;

const maxLength = 1_000_000;
const day = (n: number): string => new Date(Date.UTC(2026, 0, 1 + n)).toISOString().slice(0, 10);
const clock = (n: number): string => new Date(Date.UTC(2026, 0, 1, 12, n)).toISOString().slice(11, 19);
const address = (n: number): string => `https://example.com/${n || ""}`;

/** The nth sample of each format that a plain word does not have. */
const formatted: ReadonlyMap<string | undefined, (n: number) => string> = new Map(
  Object.entries({
    date: day,
    time: (n) => `${clock(n)}Z`,
    "iso-time": (n) => `${clock(n)}Z`,
    "date-time": (n) => `${day(n)}T12:00:00Z`,
    "iso-date-time": (n) => `${day(n)}T12:00:00Z`,
    duration: (n) => `PT${n + 1}M`,
    email: (n) => `user${n || ""}@example.com`,
    hostname: (n) => `host${n || ""}.example.com`,
    ipv4: (n) => `192.0.2.${n + 1}`,
    ipv6: (n) => `2001:db8::${n + 1}`,
    uri: address,
    url: address,
    iri: address,
    uuid: (n) => `00000000-0000-4000-8000-${String(n + 1).padStart(12, "0")}`,
    "json-pointer": (n) => `/items/${n}`,
    "json-pointer-uri-fragment": (n) => `#/items/${n}`,
    "relative-json-pointer": (n) => `0/items/${n}`,
    byte: (n) => btoa(`sample ${n + 1}`),
  } satisfies Record<string, (n: number) => string>),
);

/** Texts that may fit a shape. A plain one is made from `word`, the name of its field. */
export function* stringSamples(shape: Shape, word: string, context: SchemaContext): Generator<string> {
  const { low, high } = rangeOf(shape, context);
  if (low.at > maxLength) return;
  for (let n = 0; n < variants; n++) {
    const suffix = n === 0 ? "" : String(n + 1);
    for (const { format, pattern } of shape.parts) {
      const sample = formatted.get(format)?.(n);
      if (sample !== undefined) yield sample;
      if (pattern === undefined) continue;
      const missing = low.at - Array.from(patternText(pattern, 0, n)).length;
      for (const stretch of missing > 0 ? [missing, Math.ceil(missing / 2)] : [2, 0])
        yield patternText(pattern, stretch, n);
      yield (patternText(pattern, 0, n) + suffix).padEnd(low.at, "x");
    }
    yield (word.slice(0, Math.max(0, high.at - suffix.length)) + suffix).padEnd(low.at, "x");
  }
}

/** Numbers that may fit a shape, starting as near to 1 as its bounds allow. */
export function* numberSamples(shape: Shape, context: SchemaContext): Generator<number> {
  const { low, high } = rangeOf(shape, context);
  const steps = shape.parts.flatMap((part) => part.multipleOf ?? []);
  const step = steps.length > 0 ? Math.max(...steps) : 1;
  const start = Math.round(Math.min(Math.max(1, low.at), high.at) / step);
  // Fifteen digits undo the error of a binary product, such as 3 × 0.1.
  const multiple = (n: number): number =>
    (Number.isInteger(step) ? n * step : Number((n * step).toPrecision(15))) + 0;
  for (let n = 0; n < variants; n++) yield multiple(start + n);
  for (let n = 1; n < variants; n++) yield multiple(start - n);
  const span = high.at - low.at;
  if (!isInteger(shape))
    for (let n = 2; n < variants; n++) yield Number.isFinite(span) ? low.at + span / n : start + 1 / n;
  // Far from zero, adding one changes nothing.
  yield* [low.at, high.at, low.at * 2, high.at * 2, steps.reduce((a, b) => a * b, 1)].filter(Number.isFinite);
}
