import type { Schema } from "../../../model/model.js";
import type { Scalar } from "../syntax/text.js";

/** A type as Python can say it. */
export type PythonType =
  | { readonly form: "builtin"; readonly name: "None" | "bool" | "int" | "float" | "str" | "object" }
  | { readonly form: "literal"; readonly values: readonly Scalar[] }
  | { readonly form: "list" | "dict" | "tuple" | "union"; readonly of: readonly PythonType[] }
  | { readonly form: "declared"; readonly name: string }
  /** A type of the support code or of the standard library. */
  | {
      readonly form: "imported";
      readonly module: string;
      readonly name: string;
      readonly of: readonly PythonType[];
    };

/** One field of a model. */
export interface Field {
  /** Its name in JSON. */
  readonly key: string;
  readonly name: string;
  readonly type: PythonType;
  readonly required: boolean;
  readonly nullable: boolean;
  readonly schema: Schema;
}

interface Named {
  readonly name: string;
  /** The named schema or the hook that it is part of. An owner's declarations share a module. */
  readonly owner: string;
  readonly schema: Schema;
}

/** A pydantic model. */
export interface ModelClass extends Named {
  readonly form: "class";
  readonly fields: Field[];
  /** Its schema invites fields besides the declared ones. */
  readonly isOpen: boolean;
}

/** A name for any other type. */
export interface Alias extends Named {
  readonly form: "alias";
  readonly type: PythonType;
}

/** Something that `models` offers. */
export type Declaration = ModelClass | Alias;

/** One of Python's own types. */
export const builtin = (name: (PythonType & { form: "builtin" })["name"]): PythonType => ({
  form: "builtin",
  name,
});

/** The type of null, and of no result. */
export const none = builtin("None");

/** The type of any value. */
export const anything = builtin("object");

/** A type to import. A `module` with a dot before it is one of the package's own. */
export function imported(module: string, name: string, ...of: PythonType[]): PythonType {
  return { form: "imported", module, name, of };
}

/** Whether a type is the built-in of that name. */
export function is(type: PythonType, name: string): boolean {
  return type.form === "builtin" && type.name === name;
}

/** The members of a union, or else the type alone. */
export function membersOf(type: PythonType): readonly PythonType[] {
  return type.form === "union" ? type.of : [type];
}

/** The shortest way to write a union: one `Literal`, nothing that another member holds, and None last. */
export function union(types: readonly PythonType[]): PythonType {
  const all = types.flatMap(membersOf);
  const listed = new Set(all.flatMap((type) => (type.form === "literal" ? type.values : [])));
  if (listed.has(true) && listed.has(false)) all.push(builtin("bool"));
  const has = (name: string): boolean => all.some((type) => is(type, name));
  if (all.length === 0 || has("object")) return anything;

  const isHeld = (value: Scalar): boolean =>
    typeof value === "number" ? has("int") || has("float") : has(typeof value === "string" ? "str" : "bool");
  const values = [...listed].filter((value) => !isHeld(value));
  const members = all.flatMap((type): PythonType[] => {
    if (type.form === "literal") return values.length > 0 ? [{ form: "literal", values }] : [];
    return is(type, "None") || (is(type, "int") && has("float")) ? [] : [type];
  });
  if (has("None")) members.push(none);
  const distinct = [...new Map(members.map((type) => [JSON.stringify(type), type])).values()];
  return distinct.length === 1 ? distinct[0]! : { form: "union", of: distinct };
}

/** The declarations that a type mentions. */
export function namesIn(type: PythonType): string[] {
  return type.form === "declared" ? [type.name] : "of" in type ? type.of.flatMap(namesIn) : [];
}

/** The declarations that one mentions. */
export function dependenciesOf(declaration: Declaration): string[] {
  return declaration.form === "alias"
    ? namesIn(declaration.type)
    : declaration.fields.flatMap(({ type }) => namesIn(type));
}
