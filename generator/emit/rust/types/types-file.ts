import type { Json, Model } from "../../../model/model.js";
import { aliasesOf } from "../aliases.js";
import { fieldNames, valueNames, variantNames } from "../names.js";
import {
  block,
  docLines,
  item,
  list,
  method,
  pair,
  sourceFile,
  spaced,
  stringLiteral,
  useLines,
} from "../syntax.js";
import { catalogTypes } from "./catalog-types.js";
import {
  type Alias,
  type Declaration,
  type Field,
  nestedTypes,
  type Rejections,
  type RustType,
  type StringEnum,
  type Struct,
  typesIn,
  typeText,
  type Union,
} from "./declarations.js";
import { type Recursion, recursionIn } from "./recursion.js";

const header = `//! A type for each of the catalog's schemas.
//!
//! A value that passes through unchanged comes out unchanged. Each struct keeps its undeclared
//! fields in \`extra\`. Where a field may be absent or null, \`None\` is absent and \`Some(None)\` is
//! null. Bounds, patterns and formats are left to the host to check.

// The catalog chooses the shapes and the names.
#![allow(clippy::disallowed_names, clippy::enum_variant_names, clippy::large_enum_variant)]
#![allow(clippy::too_many_arguments, clippy::type_complexity)]`;

/** The text of `types.rs`. */
export function typesFile(model: Model): string {
  const declarations = catalogTypes(model);
  const printer = new Printer(declarations);
  const items = [...declarations.values()].map((declaration) => printer.print(declaration));
  const types = [...declarations.values()].flatMap(typesIn).flatMap((type) => nestedTypes(type));
  const used = new Set([
    ...printer.used,
    ...types.map((type) => (type.form === "builtin" ? type.name : type.form)),
  ]);
  const uses = (path: string, names: readonly string[]): string[] =>
    useLines(
      path,
      names.filter((name) => used.has(name)),
    );
  return sourceFile([
    [header],
    uses("std::collections", ["BTreeMap"]),
    [...uses("serde", ["Deserialize", "Serialize"]), ...uses("serde_json", ["Number", "Value"])],
    uses("crate::json", ["Object", "deserialize_by_tag", "exact", "present"]),
    ...items,
  ]);
}

const serde = (argument: string): string => `#[serde(${argument})]`;
const rename = (name: string | undefined, key: string): string[] =>
  name === key ? [] : [serde(`rename = ${stringLiteral(key)}`)];

/** A field's key under serde's `rename_all = "camelCase"`, which works only on ASCII. */
const camelCase = (name: string): string | undefined =>
  /^\w+$/.test(name) ? name.replace(/_(.?)/g, (_, letter: string) => letter.toUpperCase()) : undefined;

/** A tag's value in `json!`. A number is a float there, since an integer would have to fit an `i32`. */
function tagLiteral(value: Json): string {
  if (typeof value === "string") return stringLiteral(value);
  return JSON.stringify(value).replace(/^-?\d+$/, "$&.0");
}

class Printer {
  /** The imports that are needed, other than types. */
  readonly used = new Set<string>();
  readonly #declarations: ReadonlyMap<string, Declaration>;
  readonly #recursion: Recursion;

  constructor(declarations: ReadonlyMap<string, Declaration>) {
    this.#declarations = declarations;
    this.#recursion = recursionIn(declarations);
  }

  print(declaration: Declaration): string[] {
    switch (declaration.form) {
      case "alias":
        return item(declaration.docs, this.#alias(declaration));
      case "struct":
        return spaced([item(declaration.docs, this.#struct(declaration)), this.#constructorOf(declaration)]);
      case "strings": {
        const names = valueNames(declaration.values.map(({ value }) => value));
        const lines = this.#strings(
          declaration,
          names.map(({ name }) => name),
        );
        return spaced([item(declaration.docs, lines), aliasesOf(declaration.name, names)]);
      }
      case "union":
        return spaced([item(declaration.docs, this.#union(declaration)), this.#tagReader(declaration)]);
      case "rejections":
        return item(declaration.docs, this.#rejections(declaration));
    }
  }

  #use(name: string): string {
    this.used.add(name);
    return name;
  }

  #derive(name: string, { isCopy = false, isRead = true } = {}): string {
    const traits = [
      "Debug, Clone",
      isCopy && "Copy",
      this.#recursion.hasDefault(name) && "Default",
      isCopy ? "PartialEq, Eq, Hash" : "PartialEq",
      this.#use("Serialize"),
      isRead && this.#use("Deserialize"),
    ];
    return `#[derive(${traits.filter(Boolean).join(", ")})]`;
  }

  #held(type: RustType, owner: string): string {
    return typeText(this.#recursion.boxed(type, owner));
  }

  #alias({ name, type }: Alias): string[] {
    if (!this.#recursion.isNewtype(name)) return pair(`pub type ${name} =`, `${typeText(type)};`, 0);
    return [this.#derive(name), serde("transparent"), `pub struct ${name}(pub ${this.#held(type, name)});`];
  }

  #struct({ name, fields, extra }: Struct): string[] {
    const names = memberNames(fields);
    const bare = names.map((each) => each.replace("r#", ""));
    const matching = (keyOf: (name: string) => string | undefined): number =>
      fields.filter(({ key }, index) => keyOf(bare[index]!) === key).length;
    const isCamel = matching(camelCase) > matching(String);
    const members = fields.flatMap((field, index) => [
      ...docLines(field.docs, 1),
      ...rename(isCamel ? camelCase(bare[index]!) : bare[index]!, field.key),
      ...this.#absence(field),
      ...pair(
        `pub ${names[index]}:`,
        `${this.#held(field.isRequired ? field.type : { form: "Option", of: field.type }, name)},`,
        1,
      ),
    ]);
    return [
      this.#derive(name),
      ...(isCamel ? [serde('rename_all = "camelCase"')] : []),
      ...block(`pub struct ${name}`, [
        ...members,
        "/// The fields that the schema does not declare.",
        serde("flatten"),
        ...pair(`pub ${names.at(-1)}:`, `${typeText(extra)},`, 1),
      ]),
    ];
  }

  #absence({ isRequired, isNullable }: Field): string[] {
    if (isRequired) return [];
    const reading = isNullable ? `default, deserialize_with = "${this.#use("present")}", ` : "";
    return [serde(`${reading}skip_serializing_if = "Option::is_none"`)];
  }

  /** A struct that has no default gets `new` instead, so that nobody need write out what is optional. */
  #constructorOf({ name, fields }: Struct): string[] {
    if (this.#recursion.hasDefault(name)) return [];
    const names = memberNames(fields);
    const isConstant = ({ type }: Field): boolean =>
      type.form === "declared" &&
      this.#declarations.get(type.name)?.form === "strings" &&
      this.#recursion.hasDefault(type.name);
    const parameters: string[] = [];
    const values = fields.map((field, index) => {
      if (!field.isRequired) return `${names[index]}: None`;
      if (isConstant(field)) return `${names[index]}: Default::default()`;
      parameters.push(`${names[index]}: ${this.#held(field.type, name)}`);
      return names[index]!;
    });
    const body = list("Self { ", [...values, `${names.at(-1)}: Default::default()`], " }", 2);
    const docs = "/// Takes the required fields, and leaves out the others.";
    return item("", block(`impl ${name}`, [docs, ...method("pub fn new", parameters, "Self", body)]));
  }

  #strings({ name, values }: StringEnum, names: readonly string[]): string[] {
    const variants = values.flatMap(({ value, docs }, index) => [
      ...docLines(docs, 1),
      ...(values.length === 1 ? ["#[default]"] : []),
      ...rename(names[index]!, value),
      `${names[index]},`,
    ]);
    return [this.#derive(name, { isCopy: true }), ...block(`pub enum ${name}`, variants)];
  }

  #union({ name, variants, tag }: Union): string[] {
    const isSerdeTagged = tag !== undefined && !tag.isInVariants;
    const members = variants.flatMap(({ name: variant, docs, type, tags = [] }) => [
      ...docLines(docs, 1),
      ...(isSerdeTagged ? rename(variant, tags[0] as string) : []),
      ...(tag || type.form === "builtin" ? [] : [serde(`deserialize_with = "${this.#use("exact")}"`)]),
      `${variant}(${this.#held(type, name)}),`,
    ]);
    return [
      this.#derive(name, { isRead: !tag?.isInVariants }),
      serde(isSerdeTagged ? `tag = ${stringLiteral(tag.key)}` : "untagged"),
      ...block(`pub enum ${name}`, members),
    ];
  }

  #tagReader({ name, variants, tag }: Union): string[] {
    if (!tag?.isInVariants) return [];
    const arms = variants.map(
      ({ name: variant, tags = [] }) => `[${tags.map(tagLiteral).join(", ")}] => ${variant},`,
    );
    return block(`${this.#use("deserialize_by_tag")}!`, [`${name} by ${stringLiteral(tag.key)}:`, ...arms]);
  }

  #rejections({ name, reasons }: Rejections): string[] {
    const names = variantNames(reasons.map(({ reason }) => reason));
    const variants = reasons.flatMap(({ reason, docs, data }, index) => [
      ...docLines(docs, 1),
      ...rename(names[index]!, reason),
      `${names[index]}${data ? `(${typeText(data)})` : ""},`,
    ]);
    return [
      this.#derive(name),
      serde('tag = "reason", content = "data"'),
      ...block(`pub enum ${name}`, variants),
    ];
  }
}

/** The names of a struct's fields, and last that of the map of its undeclared ones. */
export function memberNames(fields: readonly Field[]): string[] {
  return fieldNames([...fields.map(({ key }) => key), "extra"]);
}
