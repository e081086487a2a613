import { boundsTest } from "../../validation/compiled/bounds.js";
import { isFields } from "../../validation/fields.js";
import type { SettingField } from "../api/setting-types.js";

export type Matcher = (pattern: string, text: string) => boolean;

const byEngine: Matcher = (pattern, text) => boundsTest({ pattern })(text);

type Test = (value: unknown) => boolean;
type Rule = readonly [expected: string, passes: Test];

const types: Readonly<Record<SettingField["type"], Rule>> = {
  string: ["a string", (value) => typeof value === "string"],
  number: ["a number", Number.isFinite],
  integer: ["an integer", Number.isInteger],
  boolean: ["true or false", (value) => typeof value === "boolean"],
};

/** The formats that a form has a use for. A catalog's come from a package that a host need not otherwise carry. */
const formats: Readonly<Record<string, (text: string) => boolean>> = {
  email: (text) => /^[^\s@]+@[^\s@.]+(?:\.[^\s@.]+)+$/.test(text),
  hostname: (text) =>
    text.length <= 253 && text.split(".").every((label) => /^(?!-)[a-z\d-]{1,63}(?<!-)$/i.test(label)),
  uri: (text) => text.length <= 8192 && !/\s/.test(text) && URL.canParse(text),
  url: (text) => /^https?:\/\//i.test(text) && formats["uri"]?.(text) === true,
  uuid: (text) => /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text),
  date: (text) => /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text) === true,
  "date-time": (text) =>
    /^.{10}T\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/i.test(text) &&
    formats["date"]?.(text.slice(0, 10)) === true &&
    !Number.isNaN(Date.parse(text)),
};

const anything: Rule = ["", () => true];
const count: Rule = ["a count", (value) => Number.isInteger(value) && (value as number) >= 0];
const commonKeys = {
  type: anything,
  default: anything,
  title: types.string,
  description: types.string,
  required: types.boolean,
  enum: ["a list of values", (value) => Array.isArray(value) && value.length > 0],
} satisfies Record<string, Rule>;
const numberKeys = {
  ...commonKeys,
  minimum: types.number,
  maximum: types.number,
  exclusiveMinimum: types.number,
  exclusiveMaximum: types.number,
};

/** The keys that a field of each type may have. */
const keysOf: Readonly<Record<SettingField["type"], Readonly<Record<string, Rule>>>> = {
  string: {
    ...commonKeys,
    secret: types.boolean,
    minLength: count,
    maxLength: count,
    pattern: ["a regular expression", isPattern],
    format: [`one of ${Object.keys(formats).join(", ")}`, (value) => Object.hasOwn(formats, value as string)],
  },
  number: numberKeys,
  integer: numberKeys,
  boolean: commonKeys,
};

/** What each bound asks of a value, up to its limit. */
const bounds = {
  minimum: "be at least",
  maximum: "be at most",
  exclusiveMinimum: "be more than",
  exclusiveMaximum: "be less than",
  minLength: "have a length of at least",
  maxLength: "have a length of at most",
};

/** What is wrong with a field as a plugin declares it, or `undefined`. */
export function fieldFault(given: unknown, matches?: Matcher): string | undefined {
  if (!isFields(given) || !Object.hasOwn(types, given["type"] as string))
    return `needs a type: ${Object.keys(types).join(", ")}`;
  const field = given as unknown as SettingField;
  const allowed = keysOf[field.type];
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(allowed, key))
      return `has the unknown key ${key}; it may have ${Object.keys(allowed).join(", ")}`;
    const [expected, passes] = allowed[key] as Rule;
    if (value !== undefined && !passes(value)) return `must give its ${key} as ${expected}`;
  }
  if (isSecret(field) && (field.default !== undefined || field.enum))
    return "is a secret, so it cannot have a default or an enum";
  const listed = [...(field.enum ?? []), ...(field.default === undefined ? [] : [field.default])];
  const fault = listed.map((value) => valueFault(field, value, matches)).find(Boolean);
  return fault && `has a default or an enum value that does not fit: it ${fault}`;
}

/** What is wrong with a value of a field, or `undefined`. It never repeats the value, which may be a secret. */
export function valueFault(field: SettingField, value: unknown, matches = byEngine): string | undefined {
  const [expected, isOfType] = types[field.type];
  if (!isOfType(value)) return `must be ${expected}`;
  if (field.required && value === "") return "must not be empty";
  const listed: readonly unknown[] | undefined = field.enum;
  if (listed && !listed.includes(value))
    return `must be one of ${listed.map((each) => JSON.stringify(each)).join(", ")}`;
  for (const [key, words] of Object.entries(bounds)) {
    const limit = field[key as keyof SettingField];
    if (limit !== undefined && !boundsTest({ [key]: limit })(value)) return `must ${words} ${String(limit)}`;
  }
  if (field.type !== "string") return undefined;
  const { pattern, format } = field;
  if (pattern !== undefined && !matches(pattern, value as string)) return `must match the pattern ${pattern}`;
  return format !== undefined && !formats[format]?.(value as string)
    ? `must be a valid ${format}`
    : undefined;
}

export function isSecret(field: SettingField | undefined): boolean {
  return field?.type === "string" && field.secret === true;
}

function isPattern(value: unknown): boolean {
  try {
    return typeof value === "string" && Boolean(new RegExp(value, "u"));
  } catch {
    return false;
  }
}
