// Rust has no intersections. These functions read all the types that one value must have as one.
import { typeBits } from "../../../../runtime/validation/compiled/json-types.js";
import type { Json, SchemaObject } from "../../../model/model.js";
import { code } from "../../../model/prose.js";
import { type NamedSchemas, resolve } from "../../../model/schema/in-place.js";
import type { JsonTypes } from "../../../model/schema/json-types.js";
import { asObject, hoverRules } from "../../../model/schema/keywords.js";
import { typeOf } from "../../../model/schema/type-builder.js";
import type { ObjectType, Type } from "../../../model/schema/type-tree.js";

/** One of the types that a value must have. */
export interface Part<T extends Type = Type> {
  readonly type: T;
  /** Its place in the catalog. What is reached twice by the same paths is declared once. */
  readonly path: string;
  /** The named schema that it was merged in from. */
  readonly owner?: string | undefined;
}

/** A named schema as a part. */
export function namedPart(name: string, schemas: NamedSchemas): Part {
  return { type: typeOf(resolve(name, schemas), schemas), path: `#${name}` };
}

/** A type that stands within a part. */
export function within({ path }: Part, step: string | number, type: Type): Part {
  return { type, path: `${path}/${step}` };
}

/** Takes intersections apart. Given `schemas`, it also replaces each name with what it stands for. */
export function flatten(parts: readonly Part[], schemas?: NamedSchemas): Part[] {
  const found: Part[] = [];
  const seen = new Set<string>();
  const visit = (part: Part): void => {
    const { type, path, owner } = part;
    if (seen.has(path)) return;
    seen.add(path);
    const inner = (types: readonly (Type | undefined)[]): void =>
      types.forEach((each, index) => each && visit({ ...within(part, index, each), owner }));
    if (type.form === "named" && schemas) visit({ ...namedPart(type.name, schemas), owner: type.name });
    else if (type.form === "intersection") inner([type.named, ...type.parts, type.own, ...type.unions]);
    else if (type.form === "mixed") inner(type.members);
    else found.push(part);
    if (type.form === "literals") inner([type.base]);
  };
  parts.forEach(visit);
  return found;
}

/** The parts of one form. */
export function ofForm<Form extends Type["form"]>(
  parts: readonly Part[],
  form: Form,
): Part<Extract<Type, { form: Form }>>[] {
  return parts.filter((part): part is Part<Extract<Type, { form: Form }>> => part.type.form === form);
}

/** The JSON types that all the parts allow. */
export function jsonTypesIn(parts: readonly Part[], allowed: JsonTypes): JsonTypes {
  return parts.reduce((types, { type }) => types & type.jsonTypes, allowed);
}

const saysMore = (type: Type | undefined): type is Type =>
  type !== undefined && !["any", "never"].includes(type.form);

/** Whether a flat part says more than a JSON type and what Rust leaves to the host, such as bounds. */
export function hasStructure({ type }: Part): boolean {
  if (type.form === "array") return type.prefix.length > 0 || saysMore(type.rest);
  if (type.form === "object") return saysMore(otherValues(type)) || type.fields().some((field) => field.type);
  return type.form === "literals" || type.form === "union";
}

/** The JSON types whose content the flat parts describe. */
export function structuredTypes(parts: readonly Part[]): JsonTypes {
  const has = (form: "array" | "object"): JsonTypes =>
    ofForm(parts, form).some(hasStructure) ? typeBits[form] : 0;
  return has("array") | has("object");
}

/** The strings that the flat parts list, if they allow no other. */
export function listedStrings(parts: readonly Part[]): string[] | undefined {
  const [first, ...others] = ofForm(parts, "literals").map(({ type }) => type.values);
  const strings = first?.filter(
    (value): value is string => typeof value === "string" && others.every((values) => values.includes(value)),
  );
  return strings?.length && strings.every(isRustText) ? [...new Set(strings)] : undefined;
}

/** A Rust string cannot hold half of a surrogate pair. */
export function isRustText(value: Json): boolean {
  return typeof value !== "string" || !/\p{Cs}/u.test(value);
}

/** One field, as all the parts of its object see it. */
export interface MergedField {
  readonly key: string;
  readonly parts: Part[];
  /** The named schemas that declare it; `undefined` stands for the object's own. */
  readonly owners: (string | undefined)[];
  isRequired: boolean;
}

/** The fields that the flat parts require or give a type. */
export function mergedFields(parts: readonly Part[]): MergedField[] {
  const fields = new Map<string, MergedField>();
  for (const part of ofForm(parts, "object")) {
    for (const { name: key, type, required } of part.type.fields()) {
      const field = fields.get(key) ?? { key, parts: [], owners: [], isRequired: false };
      fields.set(key, field);
      field.isRequired ||= required;
      if (!type) continue;
      field.parts.push(within(part, JSON.stringify(key), type));
      field.owners.push(part.owner);
    }
  }
  const isPossible = (field: MergedField): boolean =>
    field.parts.length > 0 && jsonTypesIn(field.parts, -1) !== 0;
  return [...fields.values()].filter(
    (field) => isRustText(field.key) && (field.isRequired || isPossible(field)),
  );
}

/** The one type of an object's undeclared fields, if they have one. */
function otherValues({ patterned, undeclared }: ObjectType): Type | undefined {
  if (patterned.length === 0) return undeclared;
  return patterned.length === 1 && undeclared?.form === "never" ? patterned[0] : undefined;
}

/** What the undeclared fields of an object must be. */
export function undeclaredParts(parts: readonly Part[]): Part[] {
  return ofForm(parts, "object").flatMap((part) => {
    const type = otherValues(part.type);
    return saysMore(type) ? [within(part, "*", type)] : [];
  });
}

/** The prose of a value's doc comment. A later part overrides an earlier one, as a schema does what it extends. */
export function docsOf(parts: readonly Part[]): string {
  const schema = parts.reduce<SchemaObject>((all, { type }) => ({ ...all, ...asObject(type.schema) }), {});
  const notes = [...hoverRules, "default" as const].flatMap((keyword) =>
    schema[keyword] === undefined ? [] : [code(`${keyword}: ${JSON.stringify(schema[keyword])}`)],
  );
  return [schema.deprecated && "Deprecated.", schema.description ?? schema.title, notes.join(", ")]
    .filter(Boolean)
    .join("\n\n");
}
