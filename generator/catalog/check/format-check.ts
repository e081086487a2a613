import { createRequire } from "node:module";
import type { ErrorObject, ValidateFunction } from "ajv";
import type { Site } from "../../diagnostics/site.js";
import { isObject, type Path, put, stepsOf, valueAt } from "../../model/json.js";
import type { Json, Schema } from "../../model/model.js";
import { reportFormatError } from "./format-errors.js";
import { quickCheck } from "./quick-check.js";

const require = createRequire(import.meta.url);
const format = require("hookspec/catalog.schema.json") as { $defs: Record<string, Schema> };
const definitions = new Map(
  Object.entries(format.$defs).map(([name, schema]) => [`#/$defs/${name}`, schema]),
);

/** What stands in for a broken definition, so that its name stays known. */
const blanks: Readonly<Record<string, () => Json>> = {
  capabilities: () => "",
  schemas: () => true,
  hooks: () => ({}),
};

let validate: ValidateFunction | undefined;

/**
 * Checks a document against catalog.schema.json and removes from it whatever does not fit, so that the later
 * checks can go on with the rest. Returns the paths whose meaning is lost.
 */
export function checkFormat(document: Json, site: Site): Path[] {
  if (quickCheck(format as Schema, document, definitions)) return [];
  const errors = errorsIn(document).filter(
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
    const meant = reportFormatError(error, site.at(...parent), document, format as Json);
    if (meant !== undefined) {
      misspelt.add(JSON.stringify([...parent, meant]));
      lost.push([...parent, meant]);
    }
    misfits.set(id, path);
  }
  for (const path of misfits.values()) remove(document, path);
  return [...lost, ...misfits.values()];
}

function errorsIn(document: Json): ErrorObject[] {
  if (!validate) {
    const { Ajv2020 } = require("ajv/dist/2020.js") as typeof import("ajv/dist/2020.js");
    const ajv = new Ajv2020({
      allErrors: true,
      verbose: true,
      ownProperties: true,
      strict: false,
      meta: false,
      validateSchema: false,
      inlineRefs: false,
      code: { optimize: false },
    });
    validate = ajv.compile(format);
  }
  return validate(document) ? [] : (validate.errors ?? []);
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
