import type { Json } from "../../../model/model.js";

/** A type, as it is written where it is used. */
export type RustType =
  | {
      readonly form: "builtin";
      readonly name: "()" | "bool" | "i64" | "f64" | "String" | "Number" | "Object" | "Value";
    }
  | { readonly form: "declared"; readonly name: string }
  | { readonly form: "Option" | "Vec" | "BTreeMap" | "Box"; readonly of: RustType }
  | { readonly form: "tuple"; readonly items: readonly RustType[] };

/** Any JSON. It stands in wherever Rust cannot say what a schema says. */
export const anyValue: RustType = { form: "builtin", name: "Value" };

/** Any JSON object. */
export const anyObject: RustType = { form: "builtin", name: "Object" };

/** One item of `types.rs`. */
export type Declaration = Alias | Struct | StringEnum | Union | Rejections;

interface Documented {
  readonly name: string;
  /** Prose, or nothing. */
  readonly docs: string;
}

export interface Alias extends Documented {
  readonly form: "alias";
  readonly type: RustType;
}

export interface Struct extends Documented {
  readonly form: "struct";
  readonly fields: Field[];
  /** The map that keeps the undeclared fields. */
  extra: RustType;
}

export interface Field {
  /** Its name in JSON. */
  readonly key: string;
  readonly docs: string;
  /** The type of its value, where it has one. */
  readonly type: RustType;
  readonly isRequired: boolean;
  readonly isNullable: boolean;
}

export interface StringEnum extends Documented {
  readonly form: "strings";
  readonly values: readonly { readonly value: string; readonly docs: string }[];
}

export interface Variant extends Documented {
  readonly type: RustType;
  /** The values of the union's tag that choose it. */
  readonly tags?: readonly Json[];
}

export interface Union extends Documented {
  readonly form: "union";
  readonly variants: readonly Variant[];
  /** The field that chooses the variant. `isInVariants`: their types hold it, since they stand alone too. */
  readonly tag?: { readonly key: string; readonly isInVariants: boolean };
}

/** The errors that one hook declares. */
export interface Rejections extends Documented {
  readonly form: "rejections";
  readonly reasons: readonly { readonly reason: string; readonly docs: string; readonly data?: RustType }[];
}

/** A type as source text. */
export function typeText(type: RustType): string {
  switch (type.form) {
    case "builtin":
    case "declared":
      return type.name;
    case "tuple":
      return `(${type.items.map(typeText).join(", ")}${type.items.length === 1 ? "," : ""})`;
    case "BTreeMap":
      return `BTreeMap<String, ${typeText(type.of)}>`;
    case "Option":
    case "Vec":
    case "Box":
      return `${type.form}<${typeText(type.of)}>`;
  }
}

/** The types that a declaration holds. */
export function typesIn(declaration: Declaration): RustType[] {
  switch (declaration.form) {
    case "alias":
      return [declaration.type];
    case "struct":
      return [...declaration.fields.map(({ type }) => type), declaration.extra];
    case "strings":
      return [];
    case "union":
      return declaration.variants.map(({ type }) => type);
    case "rejections":
      return declaration.reasons.flatMap(({ data }) => data ?? []);
  }
}

/** A type and all the types in it. `isEntered` says which ones to look into. */
export function nestedTypes(type: RustType, isEntered: (type: RustType) => boolean = () => true): RustType[] {
  if (!isEntered(type)) return [];
  const inner = "of" in type ? [type.of] : "items" in type ? type.items : [];
  return [type, ...inner.flatMap((each) => nestedTypes(each, isEntered))];
}
