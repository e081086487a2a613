import { allBits, scalarBits, typeBits } from "../../runtime/validation/json-types.js";
import { stringLiteral, valueLiteral } from "../escapes.js";
import type { Plan, PlanObject } from "./plan.js";

const scalarBounds = [
  "minimum",
  "maximum",
  "exclusiveMinimum",
  "exclusiveMaximum",
  "minLength",
  "maxLength",
  "pattern",
] as const;
const formats = ["stringFormat", "numberFormat"] as const;
const itemBounds = ["minItems", "maxItems"] as const;

/** A list of what is known, so that a keyword added to plans is never passed over here. */
const tabled: ReadonlySet<string> = new Set<keyof PlanObject>([
  ...scalarBounds,
  ...formats,
  ...itemBounds,
  "type",
  "types",
  "const",
  "enum",
  "fields",
  "entries",
  "elements",
]);

/** Told of each export of `hookspec/validators` that an outline uses. */
type Uses = (name: string) => void;

/** A plan as the source text of the runtime's `OutlineData`, or `undefined` if a table cannot say all of it. */
export function outlineOf(plan: Plan, uses: Uses): string | undefined {
  // A table must start with its own types, which for a mere reference are not known here.
  const isAlias = typeof plan === "object" && plan.call !== undefined;
  return !isAlias && fitsTable(plan) ? printed(plan, uses) : undefined;
}

function fitsTable(plan: Plan): boolean {
  if (typeof plan === "boolean") return true;
  const keywords = Object.keys(plan);
  if (plan.call !== undefined) return keywords.length === 1;
  const { fields = [], entries, elements } = plan;
  return (
    keywords.every((keyword) => tabled.has(keyword)) &&
    !(plan.enum && plan.const !== undefined) &&
    // A walk also finds inherited fields, which count for every name but those that all objects have.
    fields.every((field) => !(field.required && field.name in Object.prototype) && fitsTable(field.plan)) &&
    (!entries ||
      (entries.names === true && entries.patterns.length === 0 && fitsTable(entries.additional))) &&
    (!elements || (elements.prefix.length === 0 && fitsTable(elements.rest)))
  );
}

function printed(plan: Plan, uses: Uses): string {
  if (typeof plan === "boolean") return String(plan ? allBits : 0);
  if (plan.call !== undefined) return plan.call;
  const { fields, entries, elements } = plan;
  const among = plan.const === undefined ? plan.enum : [plan.const];
  const declared = (plan.types ?? (plan.type && [plan.type]))?.reduce((all, type) => all | typeBits[type], 0);
  // An array or an object among the allowed values is left to the compiled code.
  const types = (declared ?? allBits) & (among ? scalarBits : allBits);

  const given = (keywords: readonly (typeof scalarBounds | typeof itemBounds)[number][]): string[] =>
    keywords.flatMap((key) => (plan[key] === undefined ? [] : `${key}:${valueLiteral(plan[key])}`));
  const bounds = given(scalarBounds);
  if (among) bounds.push(`among:${valueLiteral(among)}`);
  for (const key of formats) {
    if (plan[key] === undefined) continue;
    uses(`${key}s`);
    bounds.push(`${key}:${key}s[${stringLiteral(plan[key])}]`);
  }

  const parts = given(itemBounds);
  if (bounds.length > 0) parts.push(`bounds:{${bounds.join(",")}}`);
  if (fields) {
    const known = entries && new Set(entries.declared);
    const rows = fields.map(({ name, plan: own, required }) => {
      // A name that is only required is an additional property too.
      const value = known?.has(name) === false ? (entries?.additional as Plan) : own;
      return `[${stringLiteral(name)},${printed(value, uses)}${required ? ",1" : ""}]`;
    });
    parts.push(`fields:[${rows.join(",")}]`);
  }
  if (entries) parts.push(`others:${printed(entries.additional, uses)}`);
  if (elements) parts.push(`items:${printed(elements.rest, uses)}`);
  return parts.length === 0 ? String(types) : `{types:${types},${parts.join(",")}}`;
}
