import { stringFormats } from "../../../runtime/validation/compiled/formats.js";
import type { Span } from "../../diagnostics/source-text.js";
import { isObject, type Path, valueAt } from "../../model/json.js";
import type { Json, SchemaObject, SchemaType } from "../../model/model.js";
import type { Expression } from "../parse/type-expression.js";

/** The values of JSON Schema's `type`. */
export const jsonTypeNames: ReadonlySet<string> = new Set<SchemaType>([
  "string",
  "number",
  "integer",
  "boolean",
  "object",
  "array",
  "null",
]);

/** The names that a type expression has without a definition. A catalog's own schema wins over one. */
export const builtInTypes: ReadonlyMap<string, SchemaObject> = new Map<string, SchemaObject>([
  ...[...jsonTypeNames].map((type) => [type, { type: type as SchemaType }] as const),
  ["any", {}],
  ...Object.keys(stringFormats).map((format) => [format, { type: "string", format }] as const),
]);

/** The JSON Schema that a type expression stands for. `isOwn` says whether a name is one of the catalog's. */
export function longForm(expression: Expression, isOwn: (name: string, span: Span) => boolean): SchemaObject {
  switch (expression.form) {
    case "name":
      return isOwn(expression.name, expression.span)
        ? { $ref: expression.name }
        : { ...builtInTypes.get(expression.name) };
    case "list":
      return { type: "array", items: longForm(expression.of, isOwn) };
    case "record":
      return { type: "object", additionalProperties: longForm(expression.of, isOwn) };
    case "union": {
      const anyOf = expression.members.map((member) => longForm(member, isOwn));
      const arePlain = anyOf.every((member) => member.type && Object.keys(member).length === 1);
      return arePlain ? { type: [...new Set(anyOf.map(({ type }) => type as SchemaType))] } : { anyOf };
    }
  }
}

/** Where a path into the long form of a document is in the document as written. It ends at a type expression. */
export function writtenPath(document: Json, path: Path): Path {
  const steps: (string | number)[] = [];
  let value: Json | undefined = document;
  for (let at = 0; at < path.length; at++) {
    if (typeof value === "string") return steps;
    const [step, name] = [path[at]!, path[at + 1]];
    let next = [step];
    if (isObject(value) && step === "properties" && isObject(value["fields"])) {
      const { fields } = value;
      const key = [String(name), `${name}?`].find((each) => Object.hasOwn(fields, each));
      if (name !== undefined && key !== undefined) [next, at] = [["fields", key], at + 1];
      else if (!Object.hasOwn(value, step)) next = ["fields"];
    } else if (isObject(value) && !Object.hasOwn(value, step)) {
      if (step === "required" && isObject(value["fields"])) return [...steps, "fields"];
      const { type } = value;
      if (typeof type === "string" && !jsonTypeNames.has(type)) return [...steps, "type"];
    }
    steps.push(...next);
    value = valueAt(value, next);
  }
  return steps;
}
