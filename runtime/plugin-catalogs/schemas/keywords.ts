// The keywords that a host checks for a plugin. Each fault is as Ajv's code would report it, so it gets the same words.
import type { SchemaData } from "../../contract/plugins/plugin-catalog.js";
import { duplicateIn, equal } from "../../validation/compiled/equality.js";
import { closestBranch } from "../../validation/compiled/error-lists.js";
import { numberFormats, stringFormats } from "../../validation/compiled/formats.js";
import { typeBits } from "../../validation/compiled/json-types.js";
import { codePoints, isMultiple, keysOf } from "../../validation/compiled/measures.js";
import { type Fields, isFields } from "../../validation/fields.js";
import type { Check, Compiler, Run } from "./run.js";

interface Keyword {
  /** What its own value must be. The schemas in that are looked at apart. */
  readonly takes: SchemaData;
  /** Absent: it rules nothing out, or another keyword reads it. */
  readonly check?: (given: never, schema: Fields, compiler: Compiler) => Check;
}

type Schemas = Readonly<Record<string, SchemaData>>;
type TypeName = keyof typeof typeBits;

const text = { type: "string" };
const flag = { type: "boolean" };
const count = { type: "integer", minimum: 0 };
const names = { type: "array", items: text, uniqueItems: true };
const list = { type: "array", minItems: 1 };
const map = { type: "object" };
const typeName = { enum: Object.keys(typeBits) };
/** OpenAPI's, which rule nothing out. */
const hints = ["binary", "double", "float", "password"];

export const bitsOf = (type: unknown): number =>
  ([type].flat() as TypeName[]).reduce<number>((all, name) => all | typeBits[name], 0);

function bitOf(value: unknown): number {
  if (typeof value === "number") return Number.isInteger(value) ? typeBits.integer : typeBits.fraction;
  if (typeof value !== "object") return typeBits[typeof value as TypeName] ?? 0;
  return value === null ? typeBits.null : Array.isArray(value) ? typeBits.array : typeBits.object;
}

/** What all objects inherit, such as `constructor`, is no field. */
export const fieldOf = (object: Fields, name: string): unknown =>
  name in Object.prototype && !Object.hasOwn(object, name) ? undefined : object[name];

const only =
  <Value>(bits: number) =>
  (check: Check<Value>): Check =>
  (value, path, run) => {
    if (!(bitOf(value) & bits)) return;
    if (typeof value === "string") run.spendOn(value);
    check(value as Value, path, run);
  };
const numbers = only<number>(typeBits.number);
const strings = only<string>(typeBits.string);
const arrays = only<readonly unknown[]>(typeBits.array);
const objects = only<Fields>(typeBits.object);

function paidKeys(object: Fields, run: Run): string[] {
  const keys = keysOf(object);
  run.spend(keys.length);
  return keys;
}

function checkField(check: Check, object: Fields, name: string, path: string, run: Run): void {
  run.spendOn(name);
  const held = fieldOf(object, name);
  if (held !== undefined && !run.isFull)
    check(held, `${path}/${name.replaceAll("~", "~0").replaceAll("/", "~1")}`, run);
}

function requireFields(object: Fields, needed: readonly string[], run: Run): string[] {
  run.spend(needed.length);
  return needed.filter((name) => fieldOf(object, name) === undefined);
}

const checksOf = (schemas: Schemas, compiler: Compiler): (readonly [string, Check])[] =>
  Object.entries(schemas).map(([name, schema]) => [name, compiler.checkOf(schema)]);

const bound = (comparison: string, holds: (value: number, limit: number) => boolean): Keyword => ({
  takes: { type: "number" },
  check: (limit: number) =>
    numbers((value, path, run) => holds(value, limit) || run.fail(path, "bound", { comparison, limit })),
});

function sizes<Value>(
  unit: string,
  on: (check: Check<Value>) => Check,
  sizeOf: (value: Value, run: Run) => number,
): Record<string, Keyword> {
  const side = (keyword: string, sign: number): Record<string, Keyword> => ({
    [keyword]: {
      takes: count,
      check: (limit: number) =>
        on(
          (value, path, run) =>
            sign * (sizeOf(value, run) - limit) >= 0 || run.fail(path, keyword, { limit }),
        ),
    },
  });
  return { ...side(`min${unit}`, 1), ...side(`max${unit}`, -1) };
}

function among(keyword: string, allowedValues: readonly unknown[]): Check {
  const scalars = new Set(allowedValues);
  const others = allowedValues.filter((each) => typeof each === "object" && each !== null);
  return (value, path, run) => {
    const isSame = (other: unknown): boolean => (run.spendOn([value, other]), equal(value, other));
    if (typeof value === "string") run.spendOn(value);
    if (!scalars.has(value) && !(typeof value === "object" && others.some(isSame)))
      run.fail(path, keyword, { allowedValues });
  };
}

const union = (keyword: "anyOf" | "oneOf"): Keyword => ({
  takes: list,
  check(schemas: SchemaData[], _, compiler) {
    const branches = schemas.map((each) => compiler.checkOf(each));
    return (value, path, run) => {
      const errors: Run["errors"] = [];
      const bounds = [0];
      let matches = 0;
      for (const branch of branches) {
        const faults = run.faultsOf(branch, value, path);
        if (faults.length === 0 && ++matches && keyword === "anyOf") return;
        bounds.push(errors.push(...faults));
      }
      if (matches > 1) run.fail(path, keyword, { count: matches });
      if (matches > 0) return;
      closestBranch(errors, bounds, path);
      // The words for a union of unions list all their types and values, so those are paid for here.
      for (const error of errors) {
        run.spendOn(error.params);
        run.fail(error.instancePath, error.keyword, error.params);
      }
    };
  },
});

/** Every keyword that a host takes, apart from those that begin with `x-`. */
export const keywords: ReadonlyMap<string, Keyword> = new Map(
  Object.entries<Keyword>({
    title: { takes: text },
    description: { takes: text },
    $comment: { takes: text },
    default: { takes: true },
    examples: { takes: { type: "array" } },
    deprecated: { takes: flag },
    readOnly: { takes: flag },
    writeOnly: { takes: flag },
    contentEncoding: { takes: text },
    contentMediaType: { takes: text },

    type: {
      takes: { anyOf: [typeName, { ...list, items: typeName, uniqueItems: true }] },
      check(type: unknown) {
        const bits = bitsOf(type);
        return (value, path, run) => bitOf(value) & bits || run.fail(path, "type", { type });
      },
    },
    const: { takes: true, check: (value: unknown) => among("const", [value]) },
    enum: { takes: { type: "array" }, check: (values: unknown[]) => among("enum", values) },
    format: {
      takes: { enum: [...Object.keys(stringFormats), ...Object.keys(numberFormats), ...hints] },
      check(format: string) {
        const test = (stringFormats[format] ?? numberFormats[format] ?? (() => true)) as (
          value: never,
        ) => boolean;
        return (format in numberFormats ? numbers : strings)((value, path, run) => {
          run.spend(4 + (String(value).length >> 2));
          if (!test(value as never)) run.fail(path, "format", { format });
        });
      },
    },

    minimum: bound(">=", (value, limit) => value >= limit),
    maximum: bound("<=", (value, limit) => value <= limit),
    exclusiveMinimum: bound(">", (value, limit) => value > limit),
    exclusiveMaximum: bound("<", (value, limit) => value < limit),
    multipleOf: {
      takes: { type: "number", exclusiveMinimum: 0 },
      check: (multipleOf: number) =>
        numbers((value, path, run) => {
          run.spend(10);
          if (!isMultiple(value, multipleOf)) run.fail(path, "multipleOf", { multipleOf });
        }),
    },

    ...sizes("Length", strings, codePoints),
    pattern: {
      takes: text,
      check(pattern: string, _, compiler) {
        const matches = compiler.pattern(pattern);
        return strings((value, path, run) => matches(value, run) || run.fail(path, "pattern", { pattern }));
      },
    },

    ...sizes("Items", arrays, ({ length }) => length),
    prefixItems: {
      takes: list,
      check(schemas: SchemaData[], _, compiler) {
        const checks = schemas.map((each) => compiler.checkOf(each));
        return arrays((items, path, run) => {
          for (let at = 0; at < items.length && at < checks.length; at++)
            checks[at]?.(items[at], `${path}/${at}`, run);
        });
      },
    },
    items: {
      takes: true,
      check(schema: SchemaData, { prefixItems = [] }, compiler) {
        const check = compiler.checkOf(schema);
        return arrays((items, path, run) => {
          for (let at = (prefixItems as []).length; at < items.length && !run.isFull; at++)
            check(items[at], `${path}/${at}`, run);
        });
      },
    },
    uniqueItems: {
      takes: flag,
      check: (isUnique: boolean) =>
        arrays((items, path, run) => {
          if (!isUnique) return;
          run.spendOn(items);
          const [first, repeat] = duplicateIn(items) ?? [];
          if (repeat !== undefined) run.fail(`${path}/${repeat}`, "uniqueItems", { first });
        }),
    },
    minContains: { takes: count },
    maxContains: { takes: count },
    contains: {
      takes: true,
      check(schema: SchemaData, { minContains = 1, maxContains = Infinity }, compiler) {
        const check = compiler.checkOf(schema);
        return arrays((items, path, run) => {
          const { length } = items.filter((item) => run.passes(check, item));
          if (length < (minContains as number)) run.fail(path, "minContains", { limit: minContains });
          if (length > (maxContains as number)) run.fail(path, "maxContains", { limit: maxContains });
        });
      },
    },

    ...sizes("Properties", objects, (object, run) => paidKeys(object, run).length),
    required: {
      takes: names,
      check: (needed: string[]) =>
        objects((object, path, run) => {
          for (const field of requireFields(object, needed, run)) run.fail(path, "required", { field });
        }),
    },
    dependentRequired: {
      takes: { ...map, additionalProperties: names },
      check: (needs: Record<string, string[]>) =>
        objects((object, path, run) => {
          for (const property of paidKeys(needs, run)) {
            if (fieldOf(object, property) === undefined) continue;
            for (const field of requireFields(object, needs[property] ?? [], run))
              run.fail(path, "dependentRequired", { field, property });
          }
        }),
    },
    dependentSchemas: {
      takes: map,
      check(schemas: Schemas, _, compiler) {
        const checks = checksOf(schemas, compiler);
        return objects((object, path, run) => {
          run.spend(checks.length);
          for (const [name, check] of checks)
            if (fieldOf(object, name) !== undefined) check(object, path, run);
        });
      },
    },
    properties: {
      takes: map,
      check(schemas: Schemas, _, compiler) {
        const checks = checksOf(schemas, compiler);
        return objects((object, path, run) => {
          for (const [name, check] of checks) checkField(check, object, name, path, run);
        });
      },
    },
    patternProperties: {
      takes: map,
      check(schemas: Schemas, _, compiler) {
        const checks = checksOf(schemas, compiler);
        return objects((object, path, run) => {
          for (const name of paidKeys(object, run))
            for (const [pattern, check] of checks)
              if (compiler.pattern(pattern)(name, run)) checkField(check, object, name, path, run);
        });
      },
    },
    additionalProperties: {
      takes: true,
      check(schema: SchemaData, { properties = {}, patternProperties }, compiler) {
        const check = compiler.checkOf(schema);
        const patterns = Object.keys(patternProperties ?? {}).map((each) => compiler.pattern(each));
        return objects((object, path, run) => {
          for (const name of paidKeys(object, run))
            if (!Object.hasOwn(properties as Fields, name) && !patterns.some((test) => test(name, run)))
              checkField(check, object, name, path, run);
        });
      },
    },
    propertyNames: {
      takes: true,
      check(schema: SchemaData, _, compiler) {
        const check = compiler.checkOf(schema);
        return objects((object, path, run) => {
          for (const field of paidKeys(object, run))
            for (const { keyword, params } of run.faultsOf(check, field, path))
              run.fail(path, keyword, { ...params, field, ofName: true });
        });
      },
    },

    $ref: { takes: text, check: (name: string, _, compiler) => compiler.checkOf(compiler.named(name)) },
    allOf: {
      takes: list,
      check(schemas: SchemaData[], _, compiler) {
        const checks = schemas.map((each) => compiler.checkOf(each));
        return (value, path, run) => checks.forEach((check) => check(value, path, run));
      },
    },
    anyOf: union("anyOf"),
    oneOf: union("oneOf"),
    not: {
      takes: true,
      check(schema: SchemaData, _, compiler) {
        const check = compiler.checkOf(schema);
        return (value, path, run) => run.passes(check, value) && run.fail(path, "not");
      },
    },
    // oxlint-disable-next-line unicorn/no-thenable -- It is the keyword's name.
    then: { takes: true },
    else: { takes: true },
    if: {
      takes: true,
      check(schema: SchemaData, { then = true, else: otherwise = true }, compiler) {
        const [condition, met, unmet] = [schema, then, otherwise].map((each) =>
          compiler.checkOf(each as SchemaData),
        ) as [Check, Check, Check];
        return (value, path, run) => (run.passes(condition, value) ? met : unmet)(value, path, run);
      },
    },
  }),
);

/** The keywords of a schema that can rule a value out. */
export function rulesOf(schema: SchemaData): string[] {
  return isFields(schema) ? Object.keys(schema).filter((keyword) => keywords.get(keyword)?.check) : [];
}
