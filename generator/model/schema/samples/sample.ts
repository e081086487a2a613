import { canonicalJson } from "../../json.js";
import type { Json, Schema } from "../../model.js";
import { mentionedFields } from "../fields.js";
import type { SchemaContext } from "../shapes/context.js";
import { field, fieldNames, item, otherFields, prefixLength, requires } from "../shapes/members.js";
import { rangeOf } from "../shapes/ranges.js";
import { keyOf, type Shape, shapesOf, type ValueSet, valuesOf } from "../shapes/shapes.js";
import { numberSamples, stringSamples } from "./scalar-samples.js";

const maxSteps = 50_000;
const maxDepth = 100;
const maxMembers = 10_000;

/** Where a value is being made. */
interface Position {
  /** The name of the nearest field. */
  readonly word: string;
  /** The places that enclose this one. Coming back to one of them would never end. */
  readonly enclosing: readonly string[];
  /** Down to this depth, optional fields and items are filled in. */
  readonly fullDepth: number;
  readonly context: SchemaContext;
  readonly budget: { steps: number };
}

/** A value that the schema's validator accepts, the same each time; `undefined` if none was found. Optional parts are filled in down to `depth`. */
export function sampleOf(schema: Schema, context: SchemaContext, depth = 4): Json | undefined {
  for (const fullDepth of [4, 1, 0].filter((each) => each <= depth)) {
    const [value] = samples(valuesOf(schema), {
      word: "text",
      enclosing: [],
      fullDepth,
      context,
      budget: { steps: maxSteps },
    });
    if (value !== undefined) return value;
  }
  return undefined;
}

/** Different values that fit, the most natural first. */
function* samples(wanted: ValueSet, position: Position): Generator<Json, undefined> {
  const key = keyOf({ must: wanted.must, may: [] }, position.context);
  if (
    position.enclosing.length > maxDepth ||
    position.enclosing.filter((each) => each === key).length > (position.fullDepth > 0 ? 0 : 1)
  )
    return;
  const seen = new Set<string>();
  for (const value of guesses(wanted, { ...position, enclosing: [...position.enclosing, key] })) {
    if (position.budget.steps-- <= 0) return;
    if (!wanted.must.every((schema) => position.context.fits(value, schema))) continue;
    if (seen.size < seen.add(canonicalJson(value)).size) yield value;
  }
}

const preference = ["string", "object", "number", "boolean", "array", "null"];

function* guesses(wanted: ValueSet, position: Position): Generator<Json> {
  const { context } = position;
  const shapes = shapesOf(wanted, context).sort(
    (a, b) => preference.indexOf(a.type) - preference.indexOf(b.type),
  );
  for (const { parts } of shapes)
    for (const part of parts)
      yield* [...(part.examples ?? []), ...(part.default === undefined ? [] : [part.default])];
  for (const shape of shapes) {
    if (position.budget.steps-- <= 0) return;
    if (shape.values) yield* shape.values;
    else if (shape.type === "string") yield* stringSamples(shape, position.word, context);
    else if (shape.type === "number") yield* numberSamples(shape, context);
    else yield* shape.type === "array" ? arrays(shape, position) : objects(shape, position);
  }
  // A shape leaves conditions out, so each of their outcomes is tried as a demand of its own.
  const outcomes = new Set(
    shapes.flatMap(({ parts }) =>
      parts.flatMap((part) => [part.then, part.else, ...Object.values(part.dependentSchemas ?? {})]),
    ),
  );
  for (const outcome of outcomes) {
    if (outcome !== undefined && !wanted.must.includes(outcome))
      yield* guesses({ ...wanted, must: [...wanted.must, outcome] }, position);
  }
}

function* objects(shape: Shape, position: Position): Generator<Json> {
  const { context } = position;
  const names = fieldNames(shape);
  const samplesOf = (name: string): Generator<Json, undefined> =>
    samples(field(shape, name, context, names), { ...position, word: name });
  const filled = (some: readonly string[]): (readonly [string, Json])[] =>
    some.flatMap((name) => {
      const [value] = samplesOf(name);
      return value === undefined ? [] : [[name, value] as const];
    });

  const required = new Set([...names].filter((name) => requires(shape, name)));
  for (const name of required) {
    for (const part of shape.parts)
      for (const other of new Map(Object.entries(part.dependentRequired ?? {})).get(name) ?? [])
        required.add(other);
  }
  const needed = filled([...required]);
  if (needed.length < required.size) return;

  const least = Math.min(rangeOf(shape, context).low.at, maxMembers);
  const isFull = position.enclosing.length <= position.fullDepth;
  const offered = [...mentionedFields(shape.parts)].filter((name) => !required.has(name));
  const optional = isFull || least > needed.length ? filled(offered) : [];
  const extra = unnamed(shape, least - needed.length - optional.length, position);
  const all = new Map([...needed, ...optional, ...extra]);
  const order = [...new Set([...names, ...all.keys()])].filter((name) => all.has(name));
  yield Object.fromEntries(order.map((name) => [name, all.get(name) as Json]));

  const fewest = [...all].slice(0, Math.max(least, needed.length));
  yield Object.fromEntries(fewest);
  for (const name of [...required, ...offered])
    for (const value of samplesOf(name)) yield Object.fromEntries([...fewest, [name, value]]);
}

/** Fields that the schemas do not name, to make up `minProperties`. */
function unnamed(shape: Shape, amount: number, position: Position): (readonly [string, Json])[] {
  const found = new Map<string, Json>();
  const names = fieldNames(shape);
  const naming = shape.parts.flatMap((part) => part.propertyNames ?? []);
  for (const { pattern } of amount > 0
    ? [...otherFields(shape, position.context), { pattern: undefined }]
    : []) {
    const must = [{ type: "string", ...(pattern !== undefined && { pattern }) } as const, ...naming];
    for (const name of samples({ must, may: [] }, { ...position, word: "key" }) as Iterable<string>) {
      const [value] = names.has(name)
        ? []
        : samples(field(shape, name, position.context, new Set([name])), { ...position, word: name });
      if (value !== undefined && found.set(name, value).size >= amount) return [...found];
    }
  }
  return [...found];
}

function* arrays(shape: Shape, position: Position): Generator<Json> {
  const { low, high } = rangeOf(shape, position.context);
  if (low.at > maxMembers) return;
  const unique = shape.parts.some((part) => part.uniqueItems);
  const contained = shape.parts.flatMap(({ contains, minContains = 1 }) =>
    contains === undefined ? [] : Array.from({ length: Math.min(minContains, maxMembers) }, () => contains),
  );
  const prefix = prefixLength(shape);

  /** The longest start of a list that can be made, with the items that `contains` asks for from one index on. */
  const list = (length: number, containedFrom: number, skip: number): Json[] => {
    const items: Json[] = [];
    const used = new Set<string>();
    for (let index = 0; index < Math.min(length, high.at); index++) {
      const { must, may } = item(shape, index);
      const demand = contained[index - containedFrom];
      let passed = index === 0 ? skip : 0;
      for (const value of samples({ must: demand === undefined ? must : [...must, demand], may }, position)) {
        if (passed-- > 0 || (unique && used.has(canonicalJson(value)))) continue;
        used.add(canonicalJson(value));
        items.push(value);
        break;
      }
      if (items.length <= index) break;
    }
    return items;
  };

  const least = Math.max(low.at, contained.length);
  if (position.enclosing.length <= position.fullDepth) yield list(Math.max(least, prefix, 1), 0, 0);
  yield list(least, 0, 0);
  yield list(Math.max(least, prefix + contained.length), prefix, 0);
  for (let skip = 0; skip < 8; skip++) yield list(Math.max(least, 1), 0, skip);
}
