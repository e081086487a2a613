import type { SchemaObject } from "../../model/model.js";
import { fieldsOf, propertyOf } from "../../model/schema/fields.js";
import { allInPlace, closure, conjunction, type NamedSchemas, unions } from "../../model/schema/in-place.js";
import { matches } from "../../model/schema/keywords.js";

/** A field that one part of a schema declares or requires, and that another part does not allow. */
export interface RefusedField {
  readonly name: string;
  readonly isRequired: boolean;
  /** Some part has it under `properties`. */
  readonly isDeclared: boolean;
  /** The closed part. */
  readonly by: SchemaObject;
}

/** Whether a schema refuses the fields that it does not declare. */
export function isClosed(schema: SchemaObject): boolean {
  return schema.additionalProperties === false || schema.unevaluatedProperties === false;
}

/** Whether one schema's own `additionalProperties` and `unevaluatedProperties` let a field through. */
export function admits(schema: SchemaObject, name: string, schemas: NamedSchemas): boolean {
  const declares = (part: SchemaObject): boolean =>
    propertyOf(part, name) !== undefined ||
    Object.keys(part.patternProperties ?? {}).some((pattern) => matches(pattern, name));
  if (!isClosed(schema) || declares(schema)) return true;
  const isOpen = (part: SchemaObject): boolean =>
    Boolean(part.additionalProperties ?? part.unevaluatedProperties);
  return (
    schema.additionalProperties !== false &&
    allInPlace([schema], schemas).some((part) => declares(part) || isOpen(part))
  );
}

/** The fields of a schema that one of its own closed parts refuses, as when it extends a closed object. */
export function refusedFields(schema: SchemaObject, schemas: NamedSchemas): RefusedField[] {
  const parts = conjunction(schema, schemas);
  const closed = parts.filter(isClosed);
  if (closed.length === 0) return [];
  const fields = [...fieldsOf(parts)].filter(([, field]) => !field.schemas.includes(false));
  const inline = closure([schema], (part) => part.allOf ?? []);
  const branches = parts.flatMap((part) => unions(part).flat());
  const sometimes = fieldsOf(
    branches.flatMap((branch) => conjunction(branch, schemas)),
    [],
  );

  return closed.flatMap((by) => {
    // Closing an object around some of another's fields is a way to leave out the rest on purpose.
    const own = Object.keys(by.properties ?? {});
    const others = fieldsOf(
      parts.filter((part) => part !== by),
      [],
    );
    const isSelection = inline.includes(by) && own.length > 0 && own.every((name) => others.has(name));
    const always = fields
      .filter(([, { required }]) => required || !isSelection)
      .map(([name, field]) => ({
        name,
        isRequired: field.required,
        isDeclared: field.schemas.length > 0,
        by,
      }));
    const inBranches = [...sometimes]
      .filter(([name, field]) => !field.schemas.includes(false) && !always.some((each) => each.name === name))
      .map(([name]) => ({ name, isRequired: false, isDeclared: true, by }));
    return [...always, ...inBranches].filter(({ name }) => !admits(by, name, schemas));
  });
}
