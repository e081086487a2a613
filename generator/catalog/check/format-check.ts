import { createRequire } from "node:module";
import type { ErrorObject, ValidateFunction } from "ajv";
import type { Site } from "../../diagnostics/site.js";
import { isObject, type Path, put, stepsOf, valueAt } from "../../model/json.js";
import type { Json } from "../../model/model.js";
import { reportFormatError } from "./format-errors.js";

const require = createRequire(import.meta.url);
const format = require("hookspec/catalog.schema.json") as Json;
// The build compiles it (scripts/format-validator.js), so that reading a catalog need not wait for Ajv.
const validate = require("#format-validator") as ValidateFunction;

/** What stands in for a broken definition, so that its name stays known. */
const blanks: Readonly<Record<string, () => Json>> = {
  capabilities: () => "",
  schemas: () => true,
  hooks: () => ({}),
};

/**
 * Checks a document against catalog.schema.json and removes from it whatever does not fit, so that the later
 * checks can go on with the rest. Returns the paths whose meaning is lost.
 */
export function checkFormat(document: Json, site: Site): Path[] {
  if (validate(document)) return [];
  const errors = validate.errors!.filter(
    // The first two only sum up other errors, and names have checks that can say more.
    ({ keyword, propertyName }) =>
      keyword !== "if" && keyword !== "propertyNames" && propertyName === undefined,
  );
  const lost: Path[] = [];
  const misfits = new Map<string, Path>();
  const misspelt = new Set<string>();
  const isMissing = (error: ErrorObject): boolean => "missingProperty" in error.params;
  for (const error of [...errors.filter((each) => !isMissing(each)), ...errors.filter(isMissing)]) {
    const { additionalProperty, missingProperty } = error.params as Record<string, string | undefined>;
    const parent = stepsOf(error.instancePath);
    const key = additionalProperty ?? missingProperty;
    const path = key === undefined ? parent : [...parent, key];
    const id = JSON.stringify(path);
    if (misfits.has(id) || (missingProperty !== undefined && misspelt.has(id))) continue;
    const meant = reportFormatError(error, site.at(...parent), document, format);
    if (meant !== undefined) {
      misspelt.add(JSON.stringify([...parent, meant]));
      lost.push([...parent, meant]);
    }
    misfits.set(id, path);
  }
  for (const path of misfits.values()) remove(document, path);
  return [...lost, ...misfits.values()];
}

/** Removes the key at a path or, for an item, the list that holds it. */
function remove(document: Json, path: Path): void {
  if (path.length === 0) return;
  const parent = valueAt(document, path.slice(0, -1));
  const key = String(path.at(-1));
  const blank = path.length === 2 ? blanks[path[0]!] : undefined;
  if (Array.isArray(parent)) remove(document, path.slice(0, -1));
  else if (isObject(parent) && blank) put(parent, key, blank());
  else if (isObject(parent)) Reflect.deleteProperty(parent, key);
}
