import { _, type Code, type KeywordCxt, type Name, nil } from "ajv/dist/core.js";
import { _Code, getProperty, strConcat } from "ajv/dist/compile/codegen/code.js";
import type { SubschemaArgs } from "ajv/dist/compile/validate/subschema.js";
import { getErrorPath, Type } from "ajv/dist/compile/util.js";
import { issueLimit } from "../../../runtime/validation/compiled/issues.js";
import type * as library from "../../../runtime/validators.js";
import { valueLiteral } from "../../escapes.js";
import type { Json } from "../../model/model.js";
import type { IrNode } from "../ir.js";

/** How a validator reaches what lies outside it: by import in a module, by reference in memory. */
export interface Linker {
  /** An export of `hookspec/validators`. */
  library(cxt: KeywordCxt, name: keyof typeof library): Code;
  /** The validator of a named schema. */
  validator(cxt: KeywordCxt, name: string): Code;
}

/** The variables in which Ajv's functions keep their errors, and the count of them. */
export const [errorList, errorCount] = [_`vErrors`, _`errors`];

/** Applies a node, to the value at hand unless `how` says otherwise. Returns the variable that says if it passed. */
export function apply(cxt: KeywordCxt, node: IrNode, how: SubschemaArgs = {}): Name {
  const passed = cxt.gen.name("valid");
  const { topSchemaRef } = cxt.it;
  cxt.subschema({ schema: node, schemaPath: nil, errSchemaPath: "", topSchemaRef, ...how }, passed);
  return passed;
}

/** Applies a node only to learn whether it passes: its errors are dropped. */
export function attempt(cxt: KeywordCxt, node: IrNode, how: SubschemaArgs = {}): Name {
  const start = cxt.gen.const("start", errorCount);
  const passed = apply(cxt, node, { ...how, compositeRule: true, createErrors: false });
  cxt.gen.if(_`!${passed}`, () => dropErrors(cxt, start));
  return passed;
}

/** Forgets the errors from `start` on. There must be a list of them. */
export function dropErrors({ gen }: KeywordCxt, start: Name): void {
  gen.code(_`${errorCount} = ${errorList}.length = ${start}`);
}

/** Where `apply` finds an array's item. */
export function itemAt(index: Name | number): SubschemaArgs {
  return { dataProp: index, dataPropType: Type.Num };
}

/** Where `apply` finds a declared property. */
export function propertyAt(name: string): SubschemaArgs {
  return { dataProp: name, dataPropType: Type.Str };
}

/** Applies a node to the property that a variable names. Ajv would escape the key anew for each error below it. */
export function applyAtKey(cxt: KeywordCxt, node: IrNode, key: Name): void {
  const { gen, it } = cxt;
  const { errorPath } = it;
  const step = _`(${gen.let("step")} ??= ${getErrorPath(key, Type.Str)})`;
  // A subschema given as `data` takes its parent's path, and Ajv has no option for another.
  Object.assign(it, { errorPath: strConcat(errorPath, step) });
  apply(cxt, node, { data: _`${cxt.data}[${key}]` });
  Object.assign(it, { errorPath });
}

/** Reports an error on the value at hand. */
export function report(cxt: KeywordCxt, keyword: string, params: Code, path: Code = pathOf(cxt)): void {
  const error =
    cxt.it.createErrors === false ? _`{}` : _`{instancePath:${path},keyword:${keyword},params:${params}}`;
  cxt.gen.code(_`${errorCount} = (${errorList} ??= []).push(${error})`);
}

/** The JSON Pointer of the value at hand. */
export function pathOf(cxt: KeywordCxt): Code {
  return strConcat(_`""`, cxt.it.errorPath);
}

/** Runs `body` in a loop that it leaves at a failure once there are errors enough, however long the value is. */
export function bounded({ gen }: KeywordCxt, body: () => void): void {
  const before = gen.const("before", errorCount);
  body();
  gen.if(_`${errorCount} > ${before} && ${errorCount} >= ${issueLimit}`, () => gen.break());
}

/** Whether the object at hand has a property. Only the names that every object inherits pay for an own check. */
export function has({ data }: KeywordCxt, name: string): Code {
  const defined = _`${data}${getProperty(name)} !== undefined`;
  return name in Object.prototype ? _`(Object.hasOwn(${data}, ${name}) && ${defined})` : defined;
}

/** A JSON value, built once outside the validator. */
export function constant({ gen }: KeywordCxt, value: Json & object): Name {
  const text = valueLiteral(value);
  return gen.scopeValue("obj", { key: text, ref: value, code: new _Code(text) });
}

/** Whether `subject` is one of some scalars. */
export function isAmong({ gen }: KeywordCxt, subject: Code, values: readonly Json[]): Code {
  if (values.length <= 8) return anyOf(values.map((value) => _`${subject} === ${value as string}`));
  const text = `new Set(${valueLiteral(values)})`;
  return _`${gen.scopeValue("obj", { key: text, ref: new Set(values), code: new _Code(text) })}.has(${subject})`;
}

/** Whether one of some conditions holds. Unlike Ajv's `or` it does not nest, so there may be thousands. */
export function anyOf(conditions: readonly Code[]): Code {
  return new _Code(conditions.length === 0 ? "false" : `(${conditions.join(" || ")})`);
}
