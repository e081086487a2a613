import { allBits, scalarBits, typeBits } from "../../runtime/validation/compiled/json-types.js";
import { stringLiteral, valueLiteral } from "../escapes.js";
import { listedValues } from "../model/schema/keywords.js";
import type { IrNode, IrObject } from "./ir.js";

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

/** A list of what is known, so that a keyword added to nodes is never passed over here. */
const tableKeywords: ReadonlySet<string> = new Set<keyof IrObject>([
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

/** Told of each export of `hookspec/validators` that a table uses. */
type Uses = (name: string) => void;

/** A node as the source text of the runtime's `TableData`, or `undefined` if a table cannot say all of it. */
export function tableOf(node: IrNode, uses: Uses): string | undefined {
  // A table must start with its own types, which for a mere reference are not known here.
  const isAlias = typeof node === "object" && node.call !== undefined;
  return !isAlias && fitsTable(node) ? printed(node, uses) : undefined;
}

function fitsTable(node: IrNode): boolean {
  if (typeof node === "boolean") return true;
  const keywords = Object.keys(node);
  if (node.call !== undefined) return keywords.length === 1;
  const { fields = [], entries, elements } = node;
  return (
    keywords.every((keyword) => tableKeywords.has(keyword)) &&
    !(node.enum && node.const !== undefined) &&
    // A walk also finds inherited fields, which count for every name but those that all objects have.
    fields.every((field) => !(field.required && field.name in Object.prototype) && fitsTable(field.node)) &&
    (!entries ||
      (entries.names === true && entries.patterns.length === 0 && fitsTable(entries.additional))) &&
    (!elements || (elements.prefix.length === 0 && fitsTable(elements.rest)))
  );
}

function printed(node: IrNode, uses: Uses): string {
  if (typeof node === "boolean") return String(node ? allBits : 0);
  if (node.call !== undefined) return node.call;
  const { fields, entries, elements } = node;
  const among = listedValues(node);
  const declared = (node.types ?? (node.type && [node.type]))?.reduce((all, type) => all | typeBits[type], 0);
  // An array or an object among the allowed values is left to the compiled code.
  const types = (declared ?? allBits) & (among ? scalarBits : allBits);

  const given = (keywords: readonly (typeof scalarBounds | typeof itemBounds)[number][]): string[] =>
    keywords.flatMap((key) => (node[key] === undefined ? [] : `${key}:${valueLiteral(node[key])}`));
  const bounds = given(scalarBounds);
  if (among) bounds.push(`among:${valueLiteral(among)}`);
  for (const key of formats) {
    if (node[key] === undefined) continue;
    uses(`${key}s`);
    bounds.push(`${key}:${key}s[${stringLiteral(node[key])}]`);
  }

  const parts = given(itemBounds);
  if (bounds.length > 0) parts.push(`bounds:{${bounds.join(",")}}`);
  if (fields) {
    const known = entries && new Set(entries.declared);
    const rows = fields.map(({ name, node: own, required }) => {
      // A name that is only required is an additional property too.
      const value = known?.has(name) === false ? (entries?.additional as IrNode) : own;
      return `[${stringLiteral(name)},${printed(value, uses)}${required ? ",1" : ""}]`;
    });
    parts.push(`fields:[${rows.join(",")}]`);
  }
  if (entries) parts.push(`others:${printed(entries.additional, uses)}`);
  if (elements) parts.push(`items:${printed(elements.rest, uses)}`);
  return parts.length === 0 ? String(types) : `{types:${types},${parts.join(",")}}`;
}
