import type { ParamsOf } from "../../diagnostics/diagnostics.js";
import { closest } from "../../diagnostics/suggestion.js";
import type { JsonObject } from "../../model/json.js";

const byName = "Name the schema under `schemas`, and refer to it as { $ref: Name }.";
const identifiers = /^\$(id|anchor|dynamicRef|dynamicAnchor|recursiveRef|recursiveAnchor|vocabulary)$/;

/** The 2020-12 spelling of a keyword that a schema uses as OpenAPI 3.0 or an older draft would. */
export function oldSpelling(keyword: string, schema: JsonObject): ParamsOf<"old-keyword"> | undefined {
  const value = schema[keyword];
  const flag = typeof value === "boolean" ? `${keyword}: ${value}` : undefined;
  switch (keyword) {
    case "nullable": {
      const { type } = schema;
      const spelling =
        typeof type === "string" ? `type: [${type}, "null"]` : 'anyOf: [{ … }, { type: "null" }]';
      return { written: flag ?? keyword, remedy: value === false ? "Remove it." : `Write \`${spelling}\`.` };
    }
    case "required":
      if (!flag) return undefined;
      return {
        written: flag,
        remedy: "List the mandatory fields on the object that holds them: `required: [name]`.",
      };
    case "exclusiveMinimum":
    case "exclusiveMaximum": {
      if (!flag) return undefined;
      const bound = keyword.slice("exclusive".length).toLowerCase();
      const limit = typeof schema[bound] === "number" ? schema[bound] : 0;
      return {
        written: flag,
        remedy: value ? `Write \`${keyword}: ${limit}\` in place of \`${bound}\`.` : "Remove it.",
      };
    }
    case "items":
      if (!Array.isArray(value)) return undefined;
      return {
        written: "items: [ … ]",
        remedy: "Write `prefixItems` for a tuple, or give `items` a single schema.",
      };
    case "additionalItems":
      return { written: keyword, remedy: "Write `items`, beside `prefixItems`." };
    case "dependencies":
      return {
        written: keyword,
        remedy: "Write `dependentRequired` for lists of fields, or `dependentSchemas`.",
      };
    case "example":
      return { written: keyword, remedy: "Write `examples: [ … ]`, with a list." };
    case "discriminator":
      return { written: keyword, remedy: "Remove it, and give the tag field a `const` in each branch." };
    default:
      return undefined;
  }
}

/** Formats of other tools. They are no slips of the pen, and a known one that is spelt alike takes other values. */
const foreignFormats =
  /^(?:ulid|cuid2?|ksuid|xid|idn-.*|u?int\d*|(?:ip|cidr)(?:v[46])?|(?:date-)?time-local|data-ur[il]|uuid-?v?\d)$/i;

/** The known format that an unknown one was probably meant to be. */
export function formatMeant(name: string, known: readonly string[]): string | undefined {
  const lower = name.toLowerCase();
  if (lower === "guid") return "uuid";
  return foreignFormats.test(name) && !known.includes(lower) ? undefined : closest(name, known);
}

/** Why a keyword of JSON Schema that catalogs do not have is refused. */
export function unsupportedKeyword(keyword: string): ParamsOf<"unsupported-keyword"> | undefined {
  if (!identifiers.test(keyword)) return undefined;
  return { keyword, reason: "a catalog's schemas have names, not addresses", remedy: `Remove it. ${byName}` };
}
