import { isObject } from "../../model/json.js";
import type { Json, Model } from "../../model/model.js";
import { valueNames } from "../rust/names.js";
import { stringLiteral } from "../rust/syntax.js";
import { catalogTypes } from "../rust/types/catalog-types.js";
import type { Declaration, Field, RustType, Struct } from "../rust/types/declarations.js";
import { type Recursion, recursionIn } from "../rust/types/recursion.js";
import { memberNames } from "../rust/types/types-file.js";

/** Thrown where a value or a field has no plain spelling in Rust. */
export class Unwritable extends Error {}

const width = 56;

/** Items between brackets, on one line if they are short. */
export function enclosed(open: string, items: readonly string[], close: string): string {
  const line = open + items.join(", ") + close;
  if (line.length <= width && !line.includes("\n")) return line;
  const rows = items.map((item) => `${item}${item.startsWith("..") ? "" : ","}`.replace(/^/gm, "    "));
  return [open.trimEnd(), ...rows, close.trimStart()].join("\n");
}

/** A number as an `f64`. */
const float = (value: number): string => String(value).replace(/^-?\d+$/, "$&.0");

/** A value as the argument of `json!`, where a bare integer must fit an `i32`. */
function jsonCode(value: Json): string {
  if (typeof value === "string") return stringLiteral(value);
  if (typeof value === "number" && Math.abs(value) >= 2 ** 31)
    return Number.isSafeInteger(value) ? `${value}_i64` : float(value);
  if (typeof value !== "object" || value === null) return String(value);
  if (!isObject(value)) return enclosed("[", value.map(jsonCode), "]");
  const entries = Object.entries(value).map(([key, each]) => `${stringLiteral(key)}: ${jsonCode(each)}`);
  return entries.length === 0 ? "{}" : enclosed("{ ", entries, " }");
}

/** Writes values of the types in a catalog's crate. */
export class RustValues {
  readonly #declarations: ReadonlyMap<string, Declaration>;
  readonly #recursion: Recursion;

  constructor(model: Model) {
    this.#declarations = catalogTypes(model);
    this.#recursion = recursionIn(this.#declarations);
  }

  /** What a type is, past its aliases. */
  resolved(type: RustType): RustType | Declaration {
    if (type.form !== "declared") return type;
    const declaration = this.#declarations.get(type.name)!;
    const isAlias = declaration.form === "alias" && !this.#recursion.isNewtype(type.name);
    return isAlias ? this.resolved(declaration.type) : declaration;
  }

  /** A field of a struct, with the type that the struct holds it as. */
  field(type: RustType, key: string): { name: string; type: RustType } {
    const struct = this.#struct(type);
    const index = struct.fields.findIndex((field) => field.key === key);
    if (index < 0) throw new Unwritable();
    return { name: memberNames(struct.fields)[index]!, type: this.#held(struct.fields[index]!, struct) };
  }

  /** A struct from the code of some of its fields, by key. */
  construct(type: RustType, given: ReadonlyMap<string, string>): string {
    const { name, fields } = this.#struct(type);
    const names = memberNames(fields);
    const hasDefault = this.#recursion.hasDefault(name);
    const members = fields.flatMap(({ key }, index) =>
      given.has(key) || !hasDefault ? [`${names[index]}: ${given.get(key) ?? "None"}`] : [],
    );
    const rest = hasDefault ? "..Default::default()" : `${names.at(-1)}: Default::default()`;
    return enclosed(`types::${name} { `, [...members, rest], " }");
  }

  /** A value of a type. What has no plain spelling, such as a union, is read from JSON. */
  code(value: Json, type: RustType): string {
    try {
      return this.#plain(value, type);
    } catch (error) {
      if (!(error instanceof Unwritable)) throw error;
      const read = `serde_json::from_value(json!(${jsonCode(value)}))`;
      return `${read}${read.includes("\n") ? "" : "\n    "}.map_err(Error::other)?`;
    }
  }

  #plain(value: Json, type: RustType): string {
    const form = this.resolved(type);
    switch (form.form) {
      case "Option": {
        const isNull = value === null && this.resolved(form.of).form !== "Option";
        return isNull ? "None" : `Some(${this.code(value, form.of)})`;
      }
      case "Box":
        return `Box::new(${this.code(value, form.of)})`;
      case "Vec":
        return enclosed(
          "vec![",
          (value as Json[]).map((each) => this.code(each, form.of)),
          "]",
        );
      case "strings": {
        const values = form.values.map((each) => each.value);
        return `types::${form.name}::${valueNames(values)[values.indexOf(value as string)]!.name}`;
      }
      case "struct": {
        const entries = Object.entries(value as Record<string, Json>);
        return this.construct(
          type,
          new Map(entries.map(([key, each]) => [key, this.code(each, this.field(type, key).type)])),
        );
      }
      case "builtin":
        if (form.name === "String") return `${stringLiteral(value as string)}.into()`;
        if (form.name === "f64") return float(value as number);
        if (form.name === "Value") return `json!(${jsonCode(value)})`;
        if (form.name === "bool" || (form.name === "i64" && Number.isSafeInteger(value)))
          return JSON.stringify(value);
        throw new Unwritable();
      default:
        throw new Unwritable();
    }
  }

  #struct(type: RustType): Struct {
    const found = this.resolved(type);
    if (found.form !== "struct") throw new Unwritable();
    return found;
  }

  #held({ type, isRequired }: Field, owner: Struct): RustType {
    return this.#recursion.boxed(isRequired ? type : { form: "Option", of: type }, owner.name);
  }
}
