import { docComment, propertyKey } from "../../../escapes.js";
import type { FieldType, ObjectType, Type } from "../../../model/schema/type-tree.js";
import {
  anyObject,
  type Code,
  emptyObject,
  isUnknown,
  joinCode,
  type Members,
  plain,
  ts,
  union,
  unionCode,
  unknownType,
} from "./code.js";
import { schemaDocs } from "./schema-docs.js";

/** Prints a type that lies inside the one at hand. */
export type Print = (type: Type) => Members;

/**
 * An object type. It has an index signature only where the schema speaks of undeclared fields. Without one, the
 * compiler catches a misspelt name in a literal.
 */
export function printObject(object: ObjectType, print: Print): Code {
  const others = object.undeclared && union([...object.patterned, object.undeclared].map(print));
  const fields = object.fields().map((field) => {
    const stated = field.type ? print(field.type) : brief(others ?? unknownType);
    return { field, type: field.required ? requiredType(field, stated, print) : optionalType(field, stated) };
  });
  if (fields.length === 0) {
    if (!others || isUnknown(others)) return anyObject;
    // `Record` would make a recursive map a circular alias.
    return others.length === 0 ? emptyObject : ts`{ [key: string]: ${unionCode(others)} }`;
  }

  const lines = fields.map(({ field, type }) => {
    const docs = docComment(schemaDocs(field.type?.schema ?? true));
    return ts`${docs}${propertyKey(field.name)}${field.required ? "" : "?"}: ${unionCode(type)};`;
  });
  // An index signature also covers the declared properties.
  if (others?.length)
    lines.push(ts`[key: string]: ${unionCode(union([others, ...fields.map(({ type }) => brief(type))]))};`);
  return ts`{\n${joinCode(lines, "\n")}\n}`;
}

/** An object that lacks `toString` or `constructor` still inherits one, and the compiler knows it. */
function optionalType({ name }: FieldType, type: Members): Members {
  return union([
    type,
    name in Object.prototype && name !== "__proto__" ? [plain("typeof Object.prototype.constructor")] : [],
    [plain("undefined")],
  ]);
}

/** Intersected with an optional property, `unknown` would leave its `undefined` in. */
function requiredType({ inherited }: FieldType, type: Members, print: Print): Members {
  if (!inherited || !isUnknown(type)) return type;
  // Writing the inherited type again would double the text at each level, so only a flat one is repeated.
  const { schema } = inherited;
  const isFlat =
    typeof schema === "object" && Object.values(schema).every((value) => typeof value !== "object");
  return isFlat ? print(inherited) : [plain("NonNullable<unknown>"), plain("null")];
}

/** A type without the bodies of its objects, which would double the text at each level. */
function brief(type: Members): Members {
  return union(
    type.map((member) =>
      member.text.includes("\n") ? (member.text.includes(" & ") ? unknownType : [plain("object")]) : [member],
    ),
  );
}
