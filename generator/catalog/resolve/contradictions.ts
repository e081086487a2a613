import { typeBits } from "../../../runtime/validation/compiled/json-types.js";
import type { Site } from "../../diagnostics/site.js";
import { closest } from "../../diagnostics/suggestion.js";
import { stepsOf } from "../../model/json.js";
import type { Json, SchemaObject } from "../../model/model.js";
import { conjunction, conjuncts, type NamedSchemas } from "../../model/schema/in-place.js";
import { jsonTypeOf, jsonTypesOf } from "../../model/schema/json-types.js";
import { listedValues } from "../../model/schema/keywords.js";
import { visitSchemas } from "../../model/schema/walk.js";
import { refusedFields } from "./closed-objects.js";
import { valueFaults } from "./defaults.js";
import type { Linked } from "./linking.js";
import type { ValueChecker } from "./value-checker.js";

/** Gives the site of a schema. Few schemas have anything to report, so it is not made in advance. */
type Where = () => Site;

const bounds = [
  ["minimum", "maximum"],
  ["minimum", "exclusiveMaximum"],
  ["exclusiveMinimum", "maximum"],
  ["exclusiveMinimum", "exclusiveMaximum"],
  ["minLength", "maxLength"],
  ["minItems", "maxItems"],
  ["minContains", "maxContains"],
  ["minProperties", "maxProperties"],
] as const;

/** Warns of the schemas that contradict themselves, so that they refuse values which they seem to offer. */
export async function checkContradictions({ placed, byName }: Linked, check: ValueChecker): Promise<void> {
  const withDefaults: [SchemaObject, Site][] = [];
  for (const { schema: root, site } of placed) {
    visitSchemas(root, (schema, path) => {
      const where: Where = () => site.at(...path);
      checkTypes(schema, where, byName);
      checkBounds(schema, where);
      checkFields(schema, where, byName);
      if (schema.default !== undefined) withDefaults.push([schema, where()]);
    });
  }
  for (const [schema, site] of withDefaults) {
    const [issue] = await valueFaults(schema, schema.default as Json, check);
    if (!issue) continue;
    const what = issue.path === "" ? JSON.stringify(schema.default) : `at ${stepsOf(issue.path).join(".")}`;
    site.at("default").report("invalid-default", { what, problem: issue.message });
  }
}

function checkTypes(schema: SchemaObject, where: Where, schemas: NamedSchemas): void {
  const values = listedValues(schema);
  if (!values && !schema.allOf && (schema.$ref === undefined || schema.type === undefined)) return;
  const types = conjunction(schema, schemas).flatMap(({ type }) =>
    type === undefined ? [] : [[type].flat()],
  );
  const allows = (value: Json): boolean =>
    types.every((list) => list.some((name) => typeBits[name] & jsonTypeOf(value)));
  const strays = values?.filter((value) => !allows(value)) ?? [];
  if (strays.length > 0) {
    let remedy = "Remove what does not belong, or change `type`.";
    if (strays.every((value) => value === null)) remedy = 'Add "null" to `type`, or remove null.';
    else if (strays.every((value) => typeof value !== "object" && allows(String(value))))
      remedy = `Write text in quotes, as in "${JSON.stringify(strays[0])}".`;
    const params = {
      values: strays.map((value) => JSON.stringify(value)),
      type: types[0]!.join(" or "),
      remedy,
    };
    where()
      .at(...(schema.const === undefined ? ["enum", values!.indexOf(strays[0]!)] : ["const"]))
      .report("enum-type-mismatch", params);
  } else if (types.length > 1 && jsonTypesOf(schema, schemas) === 0) {
    if (conjuncts(schema, schemas).some((part) => jsonTypesOf(part, schemas) === 0)) return;
    where().key().report("contradictory-schema", {
      reason: "Its parts have no `type` in common, so no value fits",
      suggestion: undefined,
      remedy: "A value must fit every part of `allOf`. For a choice, use `anyOf`.",
    });
  }
}

function checkBounds(schema: SchemaObject, where: Where): void {
  for (const [lower, upper] of bounds) {
    const [low, high] = [schema[lower], schema[upper]];
    if (low === undefined || high === undefined || low < high) continue;
    if (low === high && !/exclusive/.test(lower + upper)) continue;
    where()
      .at(lower)
      .report("contradictory-schema", {
        reason: `\`${lower}\` is ${low} and \`${upper}\` is ${high}, so no value fits both`,
        suggestion: undefined,
        remedy: "Swap them, or correct one of them.",
      });
  }
}

function checkFields(schema: SchemaObject, where: Where, schemas: NamedSchemas): void {
  const isAlias = schema.$ref !== undefined && Object.keys(schema).length === 1;
  const refused = isAlias ? [] : refusedFields(schema, schemas);
  if (refused.length === 0) return;
  // What is wrong with one part alone is reported there.
  const inParts = conjuncts(schema, schemas).flatMap((part) =>
    typeof part === "object" ? refusedFields(part, schemas) : [],
  );
  const own = new Map(
    refused
      .filter(({ name }) => !inParts.some((each) => each.name === name))
      .map((each) => [each.name, each]),
  );
  for (const { name, isRequired, isDeclared, by } of own.values()) {
    const index = schema.required?.indexOf(name) ?? -1;
    const closing = by.additionalProperties === false ? "additionalProperties" : "unevaluatedProperties";
    (index >= 0 ? where().at("required", index) : where().key()).report("contradictory-schema", {
      reason: `The field ${JSON.stringify(name)} is ${isRequired ? "required" : "declared"}, but \`${closing}: false\` does not allow it`,
      suggestion: isDeclared ? undefined : closest(name, Object.keys(by.properties ?? {})),
      remedy: isDeclared
        ? "A closed part knows only its own fields. Leave the parts open, and put `unevaluatedProperties: false` on the whole."
        : "Declare it under `properties`, or take it out of `required`.",
    });
  }
}
