import { isObject } from "../../../model/json.js";
import type { References } from "../source/references.js";
import type { SourceNode } from "../source/source-node.js";
import type { Conversion } from "./conversion.js";

/** The source schemas that all apply to one value: these, and whatever their `$ref` and `allOf` lead to. */
export function partsOf(schemas: readonly SourceNode[], references: References): SourceNode[] {
  const parts = new Set(schemas);
  for (const part of parts) {
    const target = references.target(part.get("$ref"));
    for (const next of [...(target ? [target] : []), ...part.get("allOf").items()]) parts.add(next);
  }
  return [...parts].filter(({ value }) => isObject(value));
}

/** The source schemas that all apply to one field of an object, given the object's own parts. */
export function fieldParts(parts: readonly SourceNode[], name: string, references: References): SourceNode[] {
  return partsOf(
    parts.map((part) => part.get("properties").field(name)),
    references,
  );
}

/** Takes draft 3's `required: true` on a property into its object's `required`. */
export function gatherRequired({ source, result }: Conversion): void {
  const marked = source
    .get("properties")
    .members()
    .filter((field) => field.get("required").value === true);
  if (marked.length > 0)
    result.required = [...new Set([...(result.required ?? []), ...marked.map(({ key }) => key)])];
}

/**
 * In OpenAPI a required `readOnly` field is left out of requests, and a `writeOnly` one out of responses. One
 * schema serves both directions in a catalog, so there the field is optional.
 */
export function releaseOneWayFields(conversion: Conversion): void {
  const { source, result, references } = conversion;
  if (!result.required) return;
  let whole = source;
  while (whole.parent?.key === "allOf" && whole.parent.parent) whole = whole.parent.parent;
  const parts = partsOf([whole], references);
  const isOneWay = (part: SourceNode): boolean =>
    part.get("readOnly").unquoted === true || part.get("writeOnly").unquoted === true;
  const kept = result.required.filter((name) => !fieldParts(parts, name, references).some(isOneWay));
  if (kept.length === result.required.length) return;
  if (kept.length > 0) result.required = kept;
  else delete result.required;
  conversion.lose("rule");
  const help =
    "It is sent in one direction only. For an exact check, give each direction a schema of its own.";
  source.findings.change(
    "A required `readOnly` or `writeOnly` field became optional",
    help,
    source.get("required"),
  );
}
