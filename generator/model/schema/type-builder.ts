import { allBits, typeBits } from "../../../runtime/validation/compiled/json-types.js";
import type { Schema, SchemaObject } from "../model.js";
import { dependentFields, fieldsOf, mentionedFields, propertyOf } from "./fields.js";
import { allInPlace, conditionals, conjunction, inPlace, type NamedSchemas } from "./in-place.js";
import { jsonTypeOf, type JsonTypes, jsonTypesOf, statedTypes, valueTypes } from "./json-types.js";
import { isAnnotation, listedValues } from "./keywords.js";
import { tagOf } from "./tags.js";
import type {
  ArrayType,
  BasicType,
  FieldType,
  MixedType,
  NamedType,
  ObjectType,
  Type,
  UnionType,
} from "./type-tree.js";

/** Where a schema stands. */
interface Scope {
  readonly schemas: NamedSchemas;
  /** The JSON types that the value may have there. */
  readonly jsonTypes: JsonTypes;
  /** The other schemas that the same value satisfies. */
  readonly around: readonly SchemaObject[];
}

const combining = new Set(["$ref", "allOf", "anyOf", "oneOf"]);

/** The type of a schema. */
export function typeOf(schema: Schema, schemas: NamedSchemas): Type {
  return typeIn(schema, { schemas, jsonTypes: allBits, around: [] });
}

function typeIn(schema: Schema, outer: Scope): Type {
  const jsonTypes = outer.jsonTypes & jsonTypesOf(schema, outer.schemas);
  if (typeof schema === "boolean") return { form: schema ? "any" : "never", schema, jsonTypes };
  if (schema.tsType !== undefined || (jsonTypes === allBits && Object.keys(schema).every(isAnnotation)))
    return { form: "any", schema, jsonTypes };
  const base = combinedType(schema, { ...outer, jsonTypes });
  const values = listedValues(schema)?.filter((value) => jsonTypeOf(value) & jsonTypes);
  return values ? { form: "literals", schema, jsonTypes, values, base } : base;
}

function combinedType(schema: SchemaObject, scope: Scope): Type {
  const keywords = Object.keys(schema).filter((keyword) => !isAnnotation(keyword));
  if (!keywords.some((keyword) => combining.has(keyword))) return ownType(schema, scope);

  const { schemas, jsonTypes } = scope;
  const inner = { ...scope, around: [...scope.around, ...conjunction(schema, schemas)] };
  const named: NamedType | undefined =
    schema.$ref === undefined ? undefined : { form: "named", schema, jsonTypes, name: schema.$ref };
  const unions = (["anyOf", "oneOf"] as const).flatMap((keyword): UnionType[] => {
    const written = schema[keyword];
    if (!written) return [];
    const branches = written.map((branch) => typeIn(branch, inner));
    return [
      { form: "union", schema, jsonTypes, keyword, branches, tag: () => tagOf(schema, written, schemas) },
    ];
  });
  const only = keywords.length === 1 ? (named ?? unions[0]) : undefined;
  if (only) return only;
  const parts = (schema.allOf ?? []).map((part) => typeIn(part, inner));
  const own = keywords.every((keyword) => combining.has(keyword)) ? undefined : ownType(schema, inner);
  return { form: "intersection", schema, jsonTypes, named, parts, own, unions };
}

/** The type that a schema has by its keywords other than the combining ones. */
function ownType(schema: SchemaObject, scope: Scope): BasicType | MixedType {
  const stated = statedTypes(schema);
  const left = stated.reduce((types, name) => types & ~typeBits[name], scope.jsonTypes);
  const members = [...stated, ...valueTypes.filter((name) => left & typeBits[name])].map(
    (name): BasicType => {
      const node = { schema, jsonTypes: scope.jsonTypes & typeBits[name], isStated: stated.includes(name) };
      if (name === "array") return { form: "array", ...node, ...arrayMembers(schema, scope.schemas) };
      if (name === "object") return { form: "object", ...node, ...objectMembers(schema, scope) };
      return {
        form: "scalar",
        ...node,
        name: node.jsonTypes === typeBits.integer && !node.isStated ? "integer" : name,
      };
    },
  );
  return members.length === 1 ? members[0]! : { form: "mixed", schema, jsonTypes: scope.jsonTypes, members };
}

function arrayMembers(
  schema: SchemaObject,
  schemas: NamedSchemas,
): Pick<ArrayType, "prefix" | "rest" | "minItems" | "maxItems"> {
  const { prefixItems = [], minItems = 0, maxItems = Infinity } = schema;
  const evaluatesAlone = schema.contains === undefined && inPlace(schema, schemas).length === 0;
  const rest = schema.items ?? (evaluatesAlone ? schema.unevaluatedItems : undefined) ?? true;
  return {
    prefix: prefixItems.map((item) => typeOf(item, schemas)),
    rest: typeOf(rest, schemas),
    minItems,
    maxItems,
  };
}

function objectMembers(
  schema: SchemaObject,
  scope: Scope,
): Pick<ObjectType, "fields" | "patterned" | "undeclared"> {
  const { schemas } = scope;
  const patterns = Object.values(schema.patternProperties ?? {});
  let additional = schema.additionalProperties;
  if (inPlace(schema, schemas).length === 0) additional ??= schema.unevaluatedProperties;
  else if (schema.unevaluatedProperties) additional ??= true;

  const conditional = allInPlace(conditionals(schema), schemas);
  // A schema that does not even say that its value is an object cannot be meant to list all its fields.
  const speaksOfOthers =
    additional !== undefined ||
    patterns.length > 0 ||
    schema.propertyNames !== undefined ||
    scope.jsonTypes === allBits ||
    conditional.some(
      (part) => part.patternProperties ?? part.additionalProperties ?? part.unevaluatedProperties,
    );
  return {
    fields: () => fieldTypes(schema, speaksOfOthers ? undefined : conditional, scope),
    patterned: patterns.map((each) => typeOf(each, schemas)),
    undeclared: speaksOfOthers ? typeOf(additional ?? true, schemas) : undefined,
  };
}

/** Given the schemas that apply only in some cases, it adds the fields that only those name. */
function fieldTypes(
  schema: SchemaObject,
  conditional: readonly SchemaObject[] | undefined,
  scope: Scope,
): FieldType[] {
  const around = scope.around.filter((other) => other !== schema);
  const declaredAround = (name: string): Schema | undefined =>
    around.map((part) => propertyOf(part, name)).find((found) => found !== undefined);
  const typed = (each: Schema | undefined): Type | undefined =>
    each === undefined ? undefined : typeOf(each, scope.schemas);

  const fields = fieldsOf([schema]);
  if (conditional && fields.size + around.length > 0) {
    for (const name of [...dependentFields(schema), ...mentionedFields(conditional)]) {
      if (!fields.has(name) && declaredAround(name) === undefined)
        fields.set(name, { schemas: [], required: false });
    }
  }
  return [...fields].map(
    ([
      name,
      {
        schemas: [declared],
        required,
      },
    ]) => ({
      name,
      required,
      type: typed(declared),
      inherited: required ? typed(declaredAround(name)) : undefined,
    }),
  );
}
