import { codePoints, duplicateIn, equal, isMultiple } from "../../../runtime/validators.js";
import { isObject, type JsonObject } from "../../model/json.js";
import type { Json, Schema, SchemaObject, SchemaType } from "../../model/model.js";
import { matches } from "../../model/schema/keywords.js";
import { fitsFormat } from "../../validators/formats.js";

/** Thrown at a keyword that only Ajv can judge. */
class Undecided extends Error {}

/**
 * Whether a value fits a schema, found without compiling anything; `undefined` if that takes Ajv. Ajv needs
 * about a millisecond for each schema, which the generator benchmarks cannot spend on values that are fine.
 */
export function quickCheck(
  schema: Schema,
  value: Json,
  named: ReadonlyMap<string, Schema>,
): boolean | undefined {
  try {
    return new Check(named).fits(schema, value);
  } catch (error) {
    if (error instanceof Undecided) return undefined;
    throw error;
  }
}

class Check {
  readonly #named: ReadonlyMap<string, Schema>;

  constructor(named: ReadonlyMap<string, Schema>) {
    this.#named = named;
  }

  fits(schema: Schema | undefined, value: Json): boolean {
    if (typeof schema !== "object") return schema ?? true;
    const { type, format } = schema;
    if (
      type !== undefined &&
      !(typeof type === "string" ? hasType(value, type) : type.some((each) => hasType(value, each)))
    )
      return false;
    if (schema.const !== undefined && !equal(schema.const, value)) return false;
    if (schema.enum && !schema.enum.includes(value) && !schema.enum.some((each) => equal(each, value)))
      return false;
    if (schema.$ref !== undefined && !this.fits(this.#named.get(schema.$ref), value)) return false;
    if (schema.allOf && !schema.allOf.every((each) => this.fits(each, value))) return false;
    if (schema.anyOf && !schema.anyOf.some((each) => this.fits(each, value))) return false;
    if (schema.oneOf && schema.oneOf.filter((each) => this.fits(each, value)).length !== 1) return false;
    if (schema.not !== undefined && this.fits(schema.not, value)) return false;
    if (schema.if !== undefined && !this.fits(this.fits(schema.if, value) ? schema.then : schema.else, value))
      return false;

    if (isObject(value)) return this.#objectFits(schema, value);
    if (Array.isArray(value)) return this.#arrayFits(schema, value as Json[]);
    if (typeof value !== "string" && typeof value !== "number") return true;
    if (format !== undefined && !fitsFormat(format, value)) return false;
    return typeof value === "string" ? stringFits(schema, value) : numberFits(schema, value);
  }

  #objectFits(schema: SchemaObject, value: JsonObject): boolean {
    if (schema.unevaluatedProperties !== undefined) throw new Undecided();
    const { properties, patternProperties, dependentRequired, dependentSchemas } = schema;
    const has = (key: string): boolean => Object.hasOwn(value, key);
    const keys = Object.keys(value);
    if (
      !within(keys.length, schema.minProperties, schema.maxProperties) ||
      schema.required?.every(has) === false
    )
      return false;
    for (const key of keys) {
      const field = value[key] as Json;
      let declared = properties !== undefined && Object.hasOwn(properties, key);
      if (declared && !this.fits(properties?.[key], field)) return false;
      for (const pattern in patternProperties) {
        if (!matches(pattern, key)) continue;
        if (!this.fits(patternProperties[pattern], field)) return false;
        declared = true;
      }
      if (!declared && !this.fits(schema.additionalProperties, field)) return false;
      if (!this.fits(schema.propertyNames, key)) return false;
      if (dependentRequired && Object.hasOwn(dependentRequired, key) && !dependentRequired[key]!.every(has))
        return false;
      if (
        dependentSchemas &&
        Object.hasOwn(dependentSchemas, key) &&
        !this.fits(dependentSchemas[key], value)
      )
        return false;
    }
    return true;
  }

  #arrayFits(schema: SchemaObject, items: readonly Json[]): boolean {
    if (schema.unevaluatedItems !== undefined) throw new Undecided();
    const { contains, minContains = 1, maxContains } = schema;
    return (
      within(items.length, schema.minItems, schema.maxItems) &&
      items.every((item, index) => this.fits(schema.prefixItems?.[index] ?? schema.items, item)) &&
      (contains === undefined ||
        within(items.filter((item) => this.fits(contains, item)).length, minContains, maxContains)) &&
      (!schema.uniqueItems || !duplicateIn(items))
    );
  }
}

function hasType(value: Json, type: SchemaType): boolean {
  if (type === "integer") return Number.isInteger(value);
  return type === (value === null ? "null" : Array.isArray(value) ? "array" : typeof value);
}

function within(number: number, least = -Infinity, most = Infinity): boolean {
  return number >= least && number <= most;
}

function stringFits({ pattern, minLength, maxLength }: SchemaObject, text: string): boolean {
  if (pattern !== undefined && !matches(pattern, text)) return false;
  return (minLength ?? maxLength) === undefined || within(codePoints(text), minLength, maxLength);
}

function numberFits(schema: SchemaObject, number: number): boolean {
  const { exclusiveMinimum = -Infinity, exclusiveMaximum = Infinity, multipleOf } = schema;
  if (
    !within(number, schema.minimum, schema.maximum) ||
    number <= exclusiveMinimum ||
    number >= exclusiveMaximum
  )
    return false;
  return multipleOf === undefined || isMultiple(number, multipleOf);
}
