import { typeBits } from "../../../../../runtime/validation/compiled/json-types.js";
import { valueFaults } from "../../../../catalog/resolve/defaults.js";
import type { ValueChecker } from "../../../../catalog/resolve/value-checker.js";
import type { Json, SchemaObject } from "../../../../model/model.js";
import { jsonTypeOf } from "../../../../model/schema/json-types.js";
import { type SourceNode, unquoted } from "../../source/source-node.js";
import type { Conversion, OpenSchema } from "../conversion.js";
import type { Losses } from "../losses.js";

/** Mends `type: string, enum: [200]` and its reverse, which no value fits. YAML makes the slip easy. */
export function respellEnum(conversion: Conversion): void {
  const { source, result } = conversion;
  if (!result.enum || result.type === undefined) return;
  const values = source
    .get("enum")
    .items()
    .map((item) => respelt(item, result) ?? (item.value as Json));
  if (values.every((value, index) => value === result.enum?.[index])) return;
  result.enum = [...new Set(values)];
  conversion.lose("rule");
  const help = "As written, they could never match.";
  source.findings.change(
    "Values of an `enum` gained or lost quotes, to fit its `type`",
    help,
    source.get("enum"),
  );
}

/** Mends `type: array, enum: [a, b]`, which no list fits. Swagger parameters often list their items' values so. */
export function moveEnumToItems(conversion: Conversion): void {
  const { source, result } = conversion;
  const { type, enum: values, items = {} } = result;
  if (type !== "array" || !values?.length || values.some((value) => typeof value === "object")) return;
  if (typeof items === "object" && !items.enum) result.items = Object.assign(items, { enum: values });
  delete result.enum;
  conversion.lose("rule");
  const help = "As written, no list could match it.";
  source.findings.change("An `enum` of a list now applies to its items", help, source.get("enum"));
}

/** Mends or drops each `default` that its schema refuses, which `lint` would otherwise report for ever. */
export async function settleDefaults(
  all: readonly SchemaObject[],
  check: ValueChecker,
  losses: Losses,
): Promise<void> {
  for (const schema of all as OpenSchema[]) {
    const fits = async (value: Json): Promise<boolean> =>
      (await valueFaults(schema, value, check)).length === 0;
    if (schema.default === undefined || (await fits(schema.default))) continue;
    const node = losses.origins.get(schema)?.get("default");
    const mended = node && respelt(node, schema);
    if (mended !== undefined && (await fits(mended))) schema.default = mended;
    else {
      delete schema.default;
      node?.drop(
        "a `default` that does not fit its schema",
        "A default is only documentation, and this one is wrong.",
      );
    }
  }
}

/** A scalar with or without quotes, if only that way has a type that the schema allows. */
function respelt(node: SourceNode, { type }: SchemaObject): Json | undefined {
  const { value } = node;
  if (type === undefined || typeof value === "object" || value === undefined) return undefined;
  const isAllowed = (each: Json): boolean => [type].flat().some((name) => typeBits[name] & jsonTypeOf(each));
  if (isAllowed(value)) return undefined;
  const other =
    typeof value === "string" ? unquoted(value) : typeof value === "number" ? node.text() : String(value);
  return other !== undefined && isAllowed(other) ? other : undefined;
}
