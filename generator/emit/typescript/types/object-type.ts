import { docComment, propertyKey } from "../../../escapes.js";
import type { Schema, SchemaObject } from "../../../model/model.js";
import { propertyOf } from "../../../model/schema/fields.js";
import { conditionals, inPlace } from "../../../model/schema/in-place.js";
import { schemaDocs } from "./schema-docs.js";
import type { Scope } from "./scope.js";
import { anyObject, emptyObject, isUnknown, print, type Type, union, unknownType } from "./type-text.js";

interface Member {
  readonly name: string;
  readonly type: Type;
  readonly required: boolean;
  readonly docs: string;
}

/**
 * The type of the objects that a schema's own keywords allow. It has an index signature where the schema speaks
 * of other properties or `open` asks for one. Without one, the compiler catches a misspelt name in a literal.
 */
export function objectType(schema: SchemaObject, scope: Scope, open: boolean): string {
  const others = otherProperties(schema, scope, open);
  const members = membersOf(schema, scope, others);
  if (members.length === 0) {
    if (!others || isUnknown(others)) return anyObject;
    // `Record` would make a recursive map a circular alias.
    return others.length === 0 ? emptyObject : `{ [key: string]: ${print(others)} }`;
  }

  const lines = members.map(
    ({ name, type, required, docs }) =>
      `${docComment(docs)}${propertyKey(name)}${required ? "" : "?"}: ${print(type)};`,
  );
  // An index signature also covers the declared properties.
  if (others?.length)
    lines.push(`[key: string]: ${print(union([others, ...members.map(({ type }) => brief(type))]))};`);
  return `{\n${lines.join("\n")}\n}`;
}

function membersOf(schema: SchemaObject, scope: Scope, others: Type | undefined): Member[] {
  const required = new Set(schema.required);
  const names = new Set([...Object.keys(schema.properties ?? {}), ...required]);
  if (!others && (names.size > 0 || scope.around.length > 0)) {
    for (const name of conditionalNames(schema, scope)) names.add(name);
  }
  return [...names].map((name) => {
    const declared = propertyOf(schema, name);
    const stated = declared === undefined ? brief(others ?? unknownType) : scope.typeOf(declared);
    const type = required.has(name) ? requiredType(name, stated, scope) : optionalType(name, stated);
    return { name, type, required: required.has(name), docs: schemaDocs(declared ?? true) };
  });
}

/** An object that lacks `toString` or `constructor` still inherits one, and the compiler knows it. */
function optionalType(name: string, type: Type): Type {
  return union([type, name in Object.prototype && name !== "__proto__" ? ["Function"] : [], ["undefined"]]);
}

/** Intersected with an optional property, `unknown` would leave its `undefined` in. */
function requiredType(name: string, type: Type, scope: Scope): Type {
  if (!isUnknown(type)) return type;
  const declared = scope.around.map((part) => propertyOf(part, name)).find((found) => found !== undefined);
  if (declared === undefined) return type;
  // Writing the declared type again would double the text at each level, so only a plain one is repeated.
  const isPlain =
    typeof declared === "object" && Object.values(declared).every((value) => typeof value !== "object");
  return isPlain ? scope.typeOf(declared) : ["{}", "null"];
}

/** The type of the properties that are not declared, unless the schema is silent on them. */
function otherProperties(schema: SchemaObject, scope: Scope, open: boolean): Type | undefined {
  const patterns = Object.values(schema.patternProperties ?? {});
  const parts = inPlace(schema, scope.schemas);
  let additional: Schema | undefined = schema.additionalProperties;
  if (parts.length === 0) additional ??= schema.unevaluatedProperties;
  else if (schema.unevaluatedProperties) additional ??= true;

  const isSilent = additional === undefined && patterns.length === 0 && schema.propertyNames === undefined;
  if (isSilent && !open && !conditionalParts(schema, scope).some(allowsOthers)) return undefined;
  return union([...patterns, additional ?? true].map((part) => scope.typeOf(part)));
}

function allowsOthers(schema: SchemaObject): boolean {
  return Boolean(schema.patternProperties ?? schema.additionalProperties ?? schema.unevaluatedProperties);
}

/** The properties that only `if`, `then`, `else` and the `dependent…` keywords name. A literal may hold them too. */
function conditionalNames(schema: SchemaObject, scope: Scope): string[] {
  const dependents = (part: SchemaObject): string[] => [
    ...Object.entries(part.dependentRequired ?? {}).flat(2),
    ...Object.keys(part.dependentSchemas ?? {}),
  ];
  const named = (part: SchemaObject): string[] => [
    ...Object.keys(part.properties ?? {}),
    ...(part.required ?? []),
    ...dependents(part),
  ];
  return [...dependents(schema), ...conditionalParts(schema, scope).flatMap(named)].filter((name) =>
    scope.around.every((part) => propertyOf(part, name) === undefined),
  );
}

function conditionalParts(schema: SchemaObject, scope: Scope): SchemaObject[] {
  const parts = new Set(conditionals(schema));
  for (const part of parts)
    if (typeof part === "object") for (const next of inPlace(part, scope.schemas)) parts.add(next);
  return [...parts].filter((part) => typeof part === "object");
}

/** A type without the bodies of its objects, which would double the text at each level. */
function brief(type: Type): Type {
  return union(
    type.map((member) =>
      member.includes("\n") ? (member.includes(" & ") ? unknownType : ["object"]) : [member],
    ),
  );
}
