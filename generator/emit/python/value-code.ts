import { isObject } from "../../model/json.js";
import type { Json } from "../../model/model.js";
import type { Layout } from "./layout.js";
import { call, type Code, collection, labelled } from "./syntax/code.js";
import { scalarLiteral, stringLiteral } from "./syntax/text.js";
import { anything, type ModelClass, type PythonType } from "./types/python-type.js";
import { type Scope, typeCode } from "./types/type-code.js";

type Form = PythonType | ModelClass;

/** A JSON value as code for a value of its type, with models where the type has them. */
export function valueCode(value: Json, type: PythonType, layout: Layout, scope: Scope): Code {
  const form = formsOf(type, layout).find((each) => holds(each, value, layout)) ?? anything;
  const inner = (each: Json, index: number): Code => valueCode(each, itemOf(form, index), layout, scope);
  if (value === null || typeof value !== "object") return scalarLiteral(value);
  if (!isObject(value)) {
    const items = value.map(inner);
    if (form.form !== "tuple") return collection("[", items, "]");
    return items.length === 1 ? call("tuple", [collection("[", items, "]")]) : collection("(", items, ")");
  }

  const entries = Object.entries(value);
  const dict = (): Code =>
    collection(
      "{",
      entries.map(([key, each]) => labelled(`${stringLiteral(key)}: `, inner(each, 0))),
      "}",
    );
  if (form.form !== "class") return dict();
  const name = typeCode({ form: "declared", name: form.name }, scope) as string;
  const keywords = form.fields
    .filter(({ key }) => Object.hasOwn(value, key))
    .map((field) => labelled(`${field.name}=`, valueCode(value[field.key]!, field.type, layout, scope)));
  return keywords.length === entries.length ? call(name, keywords) : call(`${name}.from_dict`, [dict()]);
}

function formsOf(type: PythonType, layout: Layout): Form[] {
  if (type.form === "union") return type.of.flatMap((member) => formsOf(member, layout));
  if (type.form !== "declared") return [type];
  const declaration = layout.declarations.get(type.name)!;
  return declaration.form === "class" ? [declaration] : formsOf(declaration.type, layout);
}

function itemOf(form: Form, index: number): PythonType {
  return "of" in form ? (form.of[form.form === "tuple" ? index : 0] ?? anything) : anything;
}

function holds(form: Form, value: Json, layout: Layout): boolean {
  const fits = (type: PythonType, each: Json): boolean =>
    formsOf(type, layout).some((one) => holds(one, each, layout));
  switch (form.form) {
    case "class":
      return (
        isObject(value) &&
        form.fields.every(({ key, type, required }) =>
          Object.hasOwn(value, key) ? fits(type, value[key]!) : !required,
        )
      );
    case "dict":
      return isObject(value) && Object.values(value).every((each) => fits(itemOf(form, 0), each));
    case "list":
    case "tuple":
      return Array.isArray(value) && value.every((each: Json, index) => fits(itemOf(form, index), each));
    case "literal":
      return form.values.some((each) => each === value);
    case "builtin":
      return {
        object: true,
        None: value === null,
        bool: typeof value === "boolean",
        int: Number.isInteger(value),
        float: typeof value === "number",
        str: typeof value === "string",
      }[form.name];
    default:
      return false;
  }
}
