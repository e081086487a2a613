// Finds the examples of an OpenAPI document without the importer, and checks each before and after the import.
import type { Model, Schema } from "hookspec";
import { stepsOf, valueAt } from "../../../generator/model/json.js";
import { fieldSchema } from "../../../generator/model/schema/fields.js";
import { conjunction } from "../../../generator/model/schema/in-place.js";
import { schemasByName } from "../../../generator/model/schema/references.js";
import { mapSubschemas } from "../../../generator/model/schema/walk.js";
import { validatorCompiler } from "../../../generator/validators/compile.js";
import { sourceValidator } from "../source-validator.js";

/** The value at a path, behind its references. */
function locate(source, ...steps: string[]) {
  let path: string[] = [];
  for (const step of steps) {
    path = [...path, step];
    for (let ref; typeof (ref = valueAt(source, [...path, "$ref"])) === "string";)
      path = stepsOf(decodeURIComponent(ref));
  }
  return { path, value: valueAt(source, path) };
}

const children = (source, ...path: string[]) =>
  Object.keys(locate(source, ...path).value ?? {}).map((key) => ({ key, ...locate(source, ...path, key) }));

/** The schema at a path as a document of its own, with whatever it refers to, and without its examples. */
function bundled(source, path: string[]) {
  const refs: string[] = [];
  const copy = (schema: Schema): Schema => {
    if (typeof schema !== "object" || schema === null) return schema;
    const { example: _example, examples: _examples, $id: _id, ...rest } = mapSubschemas(schema, copy);
    if (rest.$ref === undefined) return rest;
    if (!refs.includes(rest.$ref)) refs.push(rest.$ref);
    return { ...rest, $ref: `#/$defs/${refs.indexOf(rest.$ref)}` };
  };
  const allOf = [copy(valueAt(source, path) ?? true)];
  const $defs = {};
  for (const [index, ref] of refs.entries())
    $defs[index] = copy(valueAt(source, stepsOf(decodeURIComponent(ref))));
  return { allOf, $defs };
}

/** The operations in a map of path items. */
export function operationsIn(source, ...path: string[]) {
  return children(source, ...path).flatMap((item) =>
    children(source, ...item.path)
      .filter(({ key }) => /^(?:get|put|post|delete|options|head|patch|trace)$/.test(key))
      .map((at) => ({ at, item })),
  );
}

/** Each example of a parameter, a request, a success or a schema, with both verdicts. */
export function judgeExamples(source, model: Model) {
  const isOld = !source.openapi?.startsWith("3.1");
  const schemas = schemasByName(model);
  const compile = validatorCompiler(schemas);
  const verdicts: { place: string; isValid: boolean; isKept: boolean; isOfOtherType: boolean }[] = [];
  const judge = (values: unknown[], path: string[], imported, isOfOtherType = false) => {
    if (values.length === 0) return;
    const place = path.join(" ");
    const isValid = sourceValidator({ "api.json": bundled(source, path) }, "api.json", isOld);
    for (const value of values)
      verdicts.push({
        place,
        isValid: isValid(value),
        isKept: compile(imported ?? false)(value),
        isOfOtherType,
      });
  };

  /** The examples that a schema and those inside it have as keywords. */
  const inSchema = (path: string[], imported, isOfOtherType = false) => {
    const schema = valueAt(source, path);
    if (typeof schema !== "object" || schema.$ref) return;
    judge(
      [schema.example, ...(Array.isArray(schema.examples) ? schema.examples : [])].filter(
        (each) => each !== undefined,
      ),
      path,
      imported,
      isOfOtherType,
    );
    for (const name of Object.keys(schema.properties ?? {}))
      inSchema([...path, "properties", name], fieldSchema(imported ?? false, name, schemas), isOfOtherType);
    const items = conjunction(imported ?? false, schemas).find((part) => part.items)?.items;
    if (items) inSchema([...path, "items"], items, isOfOtherType);
  };
  /** Those of a parameter, a media type or a Swagger response, and then those of its schema. */
  const inOwner = ({ path, value }, imported, isOfOtherType = false) => {
    const listed = children(source, ...path, "examples").map((each) =>
      source.swagger ? each.value : each.value?.value,
    );
    const schema = source.swagger && value.type ? path : [...path, "schema"];
    judge(
      [value.example, ...listed].filter((each) => each !== undefined),
      schema,
      imported,
      isOfOtherType,
    );
    inSchema(schema, imported, isOfOtherType);
    const types = children(source, ...path, "content");
    for (const type of types) inOwner(type, imported, types.length > 1 && type.key !== "application/json");
  };

  for (const { at, item } of operationsIn(source, "paths")) {
    const { input, output } = model.hooks.find(
      (hook) => hook["x-http"] === `${at.key.toUpperCase()} ${item.key}`,
    );
    const parameters = [item, at]
      .flatMap(({ path }) => children(source, ...path, "parameters"))
      .filter(
        ({ value }) => value.in !== "header" || !/^(?:accept|content-type|authorization)$/i.test(value.name),
      );
    const isInBody = ({ value }) => value.in === "body" || value.in === "formData";
    const body = parameters.every(isInBody) ? input : input.properties.body;
    for (const each of parameters) {
      const { name, in: location } = each.value;
      if (location === "body") inOwner(each, body);
      else if (location === "formData") inOwner(each, body.properties[name]);
      else inOwner(each, input.properties[`${location}_${name}`] ?? input.properties[name]);
    }
    if (at.value.requestBody) inOwner(locate(source, ...at.path, "requestBody"), body);
    const responses = children(source, ...at.path, "responses");
    const successes = responses.filter(({ key }) => key.startsWith("2"));
    for (const each of successes.length > 0 ? successes : responses.filter(({ key }) => key === "default"))
      inOwner(each, output);
  }
  for (const { at, item } of operationsIn(source, "webhooks")) {
    const hook = model.hooks.find(({ name }) =>
      [item.key, item.key + at.key].some((each) => each.toLowerCase() === name.toLowerCase()),
    );
    if (at.value.requestBody) inOwner(locate(source, ...at.path, "requestBody"), hook.input);
  }
  const named = source.swagger ? ["definitions"] : ["components", "schemas"];
  for (const name of Object.keys(valueAt(source, named) ?? {})) inSchema([...named, name], schemas.get(name));
  return verdicts;
}
