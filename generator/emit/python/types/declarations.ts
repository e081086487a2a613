import { allBits, typeBits } from "../../../../runtime/validation/compiled/json-types.js";
import { groupBy } from "../../../model/json.js";
import type { Json, Model, Schema } from "../../../model/model.js";
import { pascalCase } from "../../../model/names.js";
import { type NamedSchemas, resolve } from "../../../model/schema/in-place.js";
import { jsonTypeOf, type JsonTypes } from "../../../model/schema/json-types.js";
import { schemasByName } from "../../../model/schema/references.js";
import { typeOf } from "../../../model/schema/type-builder.js";
import type { ArrayType, ObjectType, Type, UnionType } from "../../../model/schema/type-tree.js";
import { foldedUnion } from "../../../model/schema/union-fields.js";
import { classNamer, fieldNames, schemaNames, snakeCase } from "../names.js";
import {
  narrowest,
  type Part,
  partsFor,
  type Place,
  requiresFields,
  saysMore,
  takenApart,
  within,
} from "./parts.js";
import {
  anything,
  builtin,
  type Declaration,
  type Field,
  is,
  membersOf,
  none,
  type PythonType,
  union,
} from "./python-type.js";
import { typeText } from "./type-code.js";

/** A type that takes more characters than this gets a name. */
const longestInline = 50;

const wordFor = (text: string): string => pascalCase(snakeCase(text, ""));

/** Turns a catalog's schemas into Python's types, and collects the classes and aliases that those need. */
export class Declarations {
  readonly byName = new Map<string, Declaration>();
  readonly #schemas: NamedSchemas;
  readonly #claim = classNamer();
  readonly #schemaNames: ReadonlyMap<string, string>;
  /** The type of each field and item, so that a class shares them with the classes that it extends. */
  readonly #members = new Map<Schema, PythonType>();
  /** Fields are typed once their class has a name, since they may lead back to it. */
  readonly #pending: (() => void)[] = [];

  /** No schema of the model may be the same object as another. */
  constructor(model: Model) {
    this.#schemas = schemasByName(model);
    this.#schemaNames = schemaNames(model, this.#claim);
    for (const { name, schema } of model.schemas) {
      const { type, place } = this.#resolve(name);
      const converted = this.#convert([{ type, place }], allBits, { ...place, claimedBy: schema });
      if (!this.byName.has(place.name))
        this.byName.set(place.name, { form: "alias", ...place, schema, type: converted });
    }
    this.#finish();
  }

  /** The type of one of a hook's schemas. */
  typeOf(schema: Schema, place: Place): PythonType {
    const type = this.#member({ type: typeOf(schema, this.#schemas), place });
    this.#finish();
    return type;
  }

  #finish(): void {
    // An array's iteration also visits what is added during it.
    for (const typeFields of this.#pending) typeFields();
    this.#pending.length = 0;
  }

  readonly #resolve = (name: string): Part => {
    const declared = this.#schemaNames.get(name)!;
    return {
      type: typeOf(resolve(name, this.#schemas), this.#schemas),
      place: { name: declared, owner: declared },
    };
  };

  /** The type of a field or an item, or of a hook's schema. A long type or a tagged union gets a name. */
  #member(part: Part): PythonType {
    const { schema } = part.type;
    const known = this.#members.get(schema);
    if (known) return known;
    // A list that merges others may lead back to itself without passing a name.
    this.#members.set(schema, anything);
    let type = this.#convert([part], allBits, part.place);
    const members = membersOf(type).filter((member) => !is(member, "None"));
    const isChoice = members.filter(({ form }) => form === "declared").length > 1;
    if (members.length > 1 || members[0]?.form === "literal" || members[0]?.form === "tuple") {
      if (isChoice || typeText(type).length > longestInline) {
        const name = this.#claim(
          this.byName.has(part.place.name) ? `${part.place.name}Value` : part.place.name,
        );
        this.byName.set(name, { form: "alias", name, owner: part.place.owner, schema, type });
        type = { form: "declared", name };
      }
    }
    this.#members.set(schema, type);
    return type;
  }

  /** The type of the values that have all of some types. */
  #convert(given: readonly Part[], limit: JsonTypes, place: Place): PythonType {
    const stated = given.flatMap((part) => takenApart(part));
    const jsonTypes = given.reduce((types, { type }) => types & type.jsonTypes, limit);
    if (jsonTypes === typeBits.null) return none;
    const [only, second] = stated.filter((part) => saysMore(part.type) || requiresFields(part));
    if (only?.type.form === "named" && !second)
      return { form: "declared", name: this.#schemaNames.get(only.type.name)! };

    const parts = stated.flatMap((part) => takenApart(part, this.#resolve));
    const listed = parts.flatMap(({ type }) => (type.form === "literals" ? [type.values] : []));
    if (listed.length > 0) {
      const values = listed.reduce((fewest, each) => (each.length < fewest.length ? each : fewest));
      return union(values.filter((value) => jsonTypeOf(value) & jsonTypes).map(typeOfValue));
    }
    const choice = parts.find(({ type }) => type.form === "union" && saysMore(type));
    if (choice?.type.form !== "union") return this.#basic(parts, jsonTypes, place);
    const shared = parts.flatMap((part): Part[] => {
      if (part.type.form !== "union") return [part];
      const type = part === choice ? undefined : foldedUnion(part.type, this.#schemas);
      return type ? [{ type, place: part.place }] : [];
    });
    return this.#union({ ...choice, type: choice.type }, shared, jsonTypes, place);
  }

  #union(
    { type, place: origin }: Part<UnionType>,
    shared: readonly Part[],
    jsonTypes: JsonTypes,
    place: Place,
  ): PythonType {
    const tag = type.tag();
    const isPossible = (branch: Type): boolean => (branch.jsonTypes & jsonTypes) !== 0;
    const isAlone = type.branches.filter((branch) => isPossible(branch) && saysMore(branch)).length === 1;
    return union(
      type.branches.flatMap((branch, index) => {
        if (!isPossible(branch)) return [];
        const [value] = tag?.values[index] ?? [];
        const label =
          typeof value === "string" ? value : typeof branch.schema === "object" && branch.schema.title;
        const suffix =
          (label && wordFor(label).slice(0, 40)) ||
          (isAlone ? (place.claimedBy ? "Value" : "") : `Variant${index + 1}`);
        const parts = [...shared, { type: branch, place: within(origin, suffix) }];
        return [this.#convert(parts, jsonTypes, within(place, suffix))];
      }),
    );
  }

  #basic(parts: readonly Part[], jsonTypes: JsonTypes, place: Place): PythonType {
    if (jsonTypes === allBits && !parts.some(({ type }) => saysMore(type))) return anything;
    const members: [JsonTypes, () => PythonType][] = [
      [
        typeBits.object,
        () =>
          this.#object(
            partsFor("object", parts),
            place.claimedBy && jsonTypes !== typeBits.object ? within(place, "Object") : place,
          ),
      ],
      [typeBits.array, () => this.#array(narrowest(partsFor("array", parts)))],
      [typeBits.string, () => builtin("str")],
      [typeBits.integer, () => builtin("int")],
      [typeBits.fraction, () => builtin("float")],
      [typeBits.boolean, () => builtin("bool")],
      [typeBits.null, () => none],
    ];
    return union(members.filter(([bits]) => bits & jsonTypes).map(([, convert]) => convert()));
  }

  #array(part: Part<ArrayType> | undefined): PythonType {
    if (!part) return { form: "list", of: [anything] };
    const { prefix, rest, minItems, maxItems } = part.type;
    const item = (type: Type, suffix: string): PythonType =>
      this.#member({ type, place: within(part.place, suffix) });
    const items = prefix.map((type, index) => item(type, `Item${index + 1}`));
    const isClosed = rest.jsonTypes === 0 || maxItems <= prefix.length;
    if (isClosed && items.length > 0 && minItems === items.length) return { form: "tuple", of: items };
    return { form: "list", of: [union(isClosed ? items : [...items, item(rest, "Item")])] };
  }

  #object(parts: readonly Part<ObjectType>[], place: Place): PythonType {
    const stated = parts.flatMap(({ type, place: origin }) =>
      type.fields().map((field) => ({ ...field, place: within(origin, wordFor(field.name) || "Field") })),
    );
    if (stated.length === 0) return this.#map(narrowest(parts));

    const name = place.claimedBy ? place.name : this.#claim(place.name);
    const fields: Field[] = [];
    const isOpen = parts.some(({ type }) => type.patterned.length > 0 || type.undeclared?.jsonTypes);
    const schema = place.claimedBy ?? parts.at(-1)!.type.schema;
    this.byName.set(name, { form: "class", name, owner: place.owner, schema, fields, isOpen });
    this.#pending.push(() => {
      const byKey = groupBy(stated, (field) => field.name);
      for (const [key, attribute] of fieldNames([...byKey.keys()])) {
        const entries = byKey.get(key)!;
        const typed = entries.flatMap(({ type, place: at }) => (type ? [{ type, place: at }] : []));
        const jsonTypes = typed.reduce((types, { type }) => types & type.jsonTypes, allBits);
        const required = entries.some((field) => field.required);
        const part = narrowest(typed);
        if (jsonTypes === 0 && !required) continue;
        const type = part ? this.#member(part) : anything;
        const nullable = (jsonTypes & typeBits.null) !== 0;
        fields.push({ key, name: attribute, type, required, nullable, schema: part?.type.schema ?? true });
      }
    });
    return { form: "declared", name };
  }

  #map(part: Part<ObjectType> | undefined): PythonType {
    if (!part?.type.undeclared) return { form: "dict", of: [anything] };
    const values = [...part.type.patterned, part.type.undeclared].filter(({ jsonTypes }) => jsonTypes !== 0);
    return {
      form: "dict",
      of: [union(values.map((type) => this.#member({ type, place: within(part.place, "Value") })))],
    };
  }
}

/** The narrowest type of a constant. A `Literal` holds no float, list or dict. */
function typeOfValue(value: Json): PythonType {
  if (value === null) return none;
  if (typeof value === "object") return { form: Array.isArray(value) ? "list" : "dict", of: [anything] };
  if (typeof value !== "number" || Number.isSafeInteger(value)) return { form: "literal", values: [value] };
  return builtin(Number.isInteger(value) ? "int" : "float");
}
