import { createRequire } from "node:module";
import { isObject, type JsonObject, type Path, stepsOf, valueAt } from "../../model/json.js";
import type { Json } from "../../model/model.js";

const format = createRequire(import.meta.url)("hookspec/catalog.schema.json") as JsonObject;

/** What catalog.schema.json says of one place in a document. */
export interface Rule {
  readonly description: string | undefined;
  /** The names of the shared definitions that it uses, such as `schema`. */
  readonly definitions: readonly string[];
  readonly keys: readonly string[];
  /** The values that it lists, each with its meaning. */
  readonly values: ReadonlyMap<string, string | undefined>;
}

/** A schema of the format, and those that it refers to. The keys of each kind are for editors without this server. */
function partsOf(schema: Json | undefined): JsonObject[] {
  if (!isObject(schema)) return [];
  const ref = (schema["$ref"] as string | undefined)?.replace("hookByKind", "hook");
  return ref === undefined ? [schema] : [schema, ...partsOf(valueAt(format, stepsOf(ref)))];
}

/** The rule for the value at a path. */
export function ruleAt(path: Path): Rule {
  let parts = [format];
  for (const step of path) {
    parts = parts.flatMap((part) =>
      partsOf(
        typeof step === "number"
          ? (part["items"] ?? valueAt(part, ["then", "items"]))
          : (valueAt(part, ["properties", step]) ?? part["additionalProperties"]),
      ),
    );
  }
  const values = parts.flatMap((part) => {
    const listed = (part["enum"] ?? valueAt(part, ["then", "enum"]) ?? []) as readonly Json[];
    const flags =
      [part["type"]].flat().includes("boolean") && part["$ref"] === undefined ? [true, false] : [];
    return [...listed, ...flags].map(
      (value, index) =>
        [String(value as string), valueAt(part, ["enumDescriptions", index]) as string | undefined] as const,
    );
  });
  return {
    description: parts.find((part) => part["description"])?.["description"] as string | undefined,
    definitions: parts.flatMap((part) => (part["$ref"] as string | undefined)?.split("/").at(-1) ?? []),
    keys: parts.flatMap((part) => Object.keys(part["properties"] ?? {})),
    values: new Map(values),
  };
}
