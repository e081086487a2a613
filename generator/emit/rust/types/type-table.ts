import { allBits, typeBits } from "../../../../runtime/validation/compiled/json-types.js";
import type { NamedSchemas } from "../../../model/schema/in-place.js";
import type { JsonTypes } from "../../../model/schema/json-types.js";
import { asObject } from "../../../model/schema/keywords.js";
import { type CrateNames, namer, typeWord, variantNames } from "../names.js";
import { type Branch, type Branches, branchesOf, chosenUnion, nonNull } from "./branches.js";
import {
  anyObject,
  anyValue,
  type Declaration,
  type RustType,
  type StringEnum,
  type Struct,
  typeText,
  type Union,
} from "./declarations.js";
import {
  docsOf,
  flatten,
  hasStructure,
  jsonTypesIn,
  listedStrings,
  mergedFields,
  ofForm,
  type Part,
  structuredTypes,
  undeclaredParts,
  within,
} from "./parts.js";

/** What to call a type, should it need a declaration. */
interface Place {
  readonly name: string;
  /** The name is reserved for this type. */
  readonly isOwn?: boolean;
  readonly docs: string;
}

/** A variant whose type is made once it is known whether it is the only one. */
interface Choice {
  readonly label: string;
  readonly docs?: string;
  /** An untagged enum takes the first variant that fits, so the higher ranks, which ask more, come first. */
  readonly rank?: number;
  readonly make: (place: Place) => RustType;
}

const other: Choice = { label: "Other", docs: "Any other value.", rank: -2, make: () => anyValue };

/** The labels of the JSON types. `Integer` is before `Number`, which includes it. */
const labels = [
  ["Boolean", typeBits.boolean],
  ["Integer", typeBits.integer],
  ["Number", typeBits.number],
  ["String", typeBits.string],
  ["Array", typeBits.array],
  ["Object", typeBits.object],
] as const;

/** The standard traits are implemented for tuples up to this length. */
const longestTuple = 12;

/** Turns the type tree into Rust's types, and gathers the declarations that those need. */
export class TypeTable {
  readonly declarations = new Map<string, Declaration>();
  readonly #schemas: NamedSchemas;
  readonly #typeNames: CrateNames["types"];
  readonly #claim: (wanted: string) => string;
  readonly #known = new Map<string, RustType>();
  /** A struct's fields wait here until it has a name, so that they can refer to it. */
  readonly #unfinished: (() => void)[] = [];

  constructor(schemas: NamedSchemas, names: CrateNames) {
    this.#schemas = schemas;
    this.#typeNames = names.types;
    this.#claim = namer("", names.taken);
  }

  /** Declares a type under a name that is reserved for it. */
  define(name: string, part: Part, fallbackDocs = ""): void {
    const docs = docsOf([part]) || fallbackDocs;
    const type = this.#typeOf([part], { name, isOwn: true, docs });
    if (!this.declarations.has(name)) this.declarations.set(name, { form: "alias", name, docs, type });
    this.#finish();
  }

  /** The type of a part. What it declares is named after `name`. */
  typeOf(name: string, part: Part): RustType {
    const type = this.#typeOf([part], { name, docs: docsOf([part]) });
    this.#finish();
    return type;
  }

  #finish(): void {
    for (const finish of this.#unfinished) finish();
    this.#unfinished.length = 0;
  }

  #declare(place: Place, make: (head: { name: string; docs: string }) => Declaration): RustType {
    const name = place.isOwn ? place.name : this.#claim(place.name);
    this.declarations.set(name, make({ name, docs: place.docs }));
    return { form: "declared", name };
  }

  /** The named schema that says all that some parts say, if there is one. */
  #onlyName(parts: readonly Part[]): string | undefined {
    const flat = flatten(parts);
    const [named, ...more] = ofForm(flat, "named");
    return named && more.length === 0 && !flat.some(hasStructure)
      ? this.#typeNames.get(named.type.name)
      : undefined;
  }

  #typeOf(parts: readonly Part[], place: Place, allowed: JsonTypes = allBits): RustType {
    const name = this.#onlyName(parts);
    if (name !== undefined) return { form: "declared", name };
    const key = JSON.stringify([allowed, parts.map(({ path }) => path).sort()]);
    if (!this.#known.has(key)) {
      // Merged schemas can lead back here through lists and unions alone, with nothing yet to refer to.
      this.#known.set(key, anyValue);
      this.#known.set(key, this.#nullable(flatten(parts, this.#schemas), jsonTypesIn(parts, allowed), place));
    }
    return this.#known.get(key)!;
  }

  #nullable(flat: readonly Part[], jsonTypes: JsonTypes, place: Place): RustType {
    if (jsonTypes === typeBits.null) return { form: "builtin", name: "()" };
    const union = chosenUnion(flat, this.#schemas);
    const choices = union
      ? this.#branchChoices(branchesOf(union, flat, jsonTypes & nonNull, this.#schemas))
      : this.#jsonTypeChoices(flat, jsonTypes);
    if (!(jsonTypes & typeBits.null) || choices.includes(other)) return this.#oneOf(choices, place);
    const type = this.#oneOf(choices, place.isOwn ? { name: `${place.name}Value`, docs: place.docs } : place);
    return type === anyValue ? type : { form: "Option", of: type };
  }

  /** The only choice, or an untagged enum of them all. */
  #oneOf(choices: readonly Choice[], place: Place): RustType {
    if (choices.length <= 1) return choices[0]?.make(place) ?? anyValue;
    const made = choices
      .toSorted((a, b) => (b.rank ?? 0) - (a.rank ?? 0))
      .map(({ label, docs = "", make }) => ({
        label,
        docs,
        type: make({ name: place.name + typeWord(label), docs }),
      }));
    const texts = made.map(({ type }) => typeText(type));
    const distinct = made.filter((_, index) => texts.indexOf(texts[index]!) === index);
    if (distinct.length === 1) return distinct[0]!.type;
    const names = variantNames(distinct.map(({ label }) => label));
    const variants = distinct.map(({ docs, type }, index) => ({ name: names[index]!, docs, type }));
    return this.#declare(place, (head) => ({ form: "union", ...head, variants }));
  }

  #jsonTypeChoices(flat: readonly Part[], jsonTypes: JsonTypes): Choice[] {
    const isOpen = (jsonTypes & nonNull) === nonNull;
    const listed = isOpen ? structuredTypes(flat) : jsonTypes;
    const makers: Record<(typeof labels)[number][0], Choice["make"]> = {
      Boolean: () => ({ form: "builtin", name: "bool" }),
      Integer: () => ({ form: "builtin", name: flat.some(passesI64) ? "Number" : "i64" }),
      Number: () => ({ form: "builtin", name: "f64" }),
      String: (place) =>
        this.#strings(
          listedStrings(flat)?.map((value) => ({ value, docs: "" })),
          place,
        ),
      Array: (place) => this.#array(flat, place),
      Object: (place) => this.#object(flat, place),
    };
    const unusedNumber = listed & typeBits.fraction ? "Integer" : "Number";
    const choices = labels
      .filter(([label, bits]) => listed & bits && label !== unusedNumber)
      .map(([label]): Choice => ({ label, make: makers[label] }));
    return isOpen ? [...choices, other] : choices;
  }

  #branchChoices({ tagged, untagged, needsOther }: Branches): Choice[] {
    const choices: Choice[] = [];
    if (tagged)
      choices.push({ label: "Object", make: (place) => this.#tagged(tagged.key, tagged.branches, place) });

    // Constants that are written as branches, each with a description, are one enum.
    const constants = new Map<string, string>();
    for (const branch of untagged) {
      const strings = branch.jsonTypes === typeBits.string ? listedStrings(flatten(branch.parts)) : undefined;
      if (!strings) choices.push(this.#branchChoice(branch));
      for (const value of strings ?? []) constants.set(value, docsOf([branch.own]));
    }
    const values = [...constants].map(([value, docs]) => ({ value, docs }));
    if (values.length > 0) choices.push({ label: "Constant", make: (place) => this.#strings(values, place) });
    return needsOther ? [...choices, other] : choices;
  }

  #branchChoice({ own, parts, jsonTypes }: Branch): Choice {
    const flat = flatten(parts, this.#schemas);
    const required =
      jsonTypes === typeBits.object ? mergedFields(flat).filter((field) => field.isRequired) : [];
    const label =
      this.#onlyName([own]) ??
      asObject(own.type.schema).title ??
      mergedFields(flatten([own])).find((field) => required.some(({ key }) => key === field.key))?.key ??
      labels.find(([, bits]) => (jsonTypes & ~bits) === 0)?.[0] ??
      "Value";
    const isPlain = !flat.some(hasStructure) && jsonTypes !== typeBits.integer;
    return {
      label,
      docs: docsOf([own]),
      rank: isPlain || jsonTypes === nonNull ? -1 : required.length,
      make: (place) => this.#typeOf(parts, place, jsonTypes),
    };
  }

  /** serde's own tagging needs one string per variant, and variants that are structs without the tag. */
  #tagged(key: string, branches: readonly Branch[], place: Place): RustType {
    const isInVariants = branches.some(
      ({ parts, tags }) =>
        tags.length > 1 ||
        typeof tags[0] !== "string" ||
        this.#onlyName(parts) !== undefined ||
        chosenUnion(flatten(parts, this.#schemas), this.#schemas) !== undefined,
    );
    const names = variantNames(
      branches.map(({ tags }) => String(tags[0] as string | number | boolean | null)),
    );
    const variants = branches.map(({ own, parts, tags }, index): Union["variants"][number] => {
      const name = names[index]!;
      const inner = { name: place.name + typeWord(name), docs: docsOf([own]) };
      const type = isInVariants
        ? this.#typeOf(parts, inner, typeBits.object)
        : this.#struct(flatten(parts, this.#schemas), inner, key);
      return { name, docs: inner.docs, type, tags };
    });
    return this.#declare(place, (head) => ({ form: "union", ...head, variants, tag: { key, isInVariants } }));
  }

  #strings(values: StringEnum["values"] | undefined, place: Place): RustType {
    if (!values) return { form: "builtin", name: "String" };
    return this.#declare(place, (head) => ({ form: "strings", ...head, values }));
  }

  #array(flat: readonly Part[], { name }: Place): RustType {
    const arrays = ofForm(flat, "array");
    const tuple = arrays.find(({ type }) => type.prefix.length > 0);
    if (!tuple) {
      const items = arrays.filter(hasStructure).map((part) => within(part, "*", part.type.rest));
      return { form: "Vec", of: this.#typeOf(items, { name: `${name}Item`, docs: docsOf(items) }) };
    }
    const { prefix, rest, minItems, maxItems } = tuple.type;
    const isFixed = minItems === prefix.length && (rest.form === "never" || maxItems === minItems);
    if (!isFixed || prefix.length > longestTuple) return { form: "Vec", of: anyValue };
    const items = prefix.map((type, index) => {
      const parts = [within(tuple, index, type)];
      return this.#typeOf(parts, { name: `${name}Item${index}`, docs: docsOf(parts) });
    });
    return { form: "tuple", items };
  }

  #object(flat: readonly Part[], place: Place): RustType {
    const hasFields = mergedFields(flat).some(({ parts }) => parts.length > 0);
    return hasFields ? this.#struct(flat, place) : this.#map(flat, place.name);
  }

  #map(flat: readonly Part[], name: string): RustType {
    const values = undeclaredParts(flat);
    const of = this.#typeOf(values, { name: `${name}Value`, docs: docsOf(values) });
    return of === anyValue ? anyObject : { form: "BTreeMap", of };
  }

  #struct(flat: readonly Part[], place: Place, tag?: string): RustType {
    return this.#declare(place, (head) => {
      const struct: Struct = { form: "struct", ...head, fields: [], extra: anyObject };
      this.#unfinished.push(() => {
        for (const { key, parts, owners, isRequired } of mergedFields(flat)) {
          if (key === tag) continue;
          // An inherited field has the same type, under the same name, as in the schema that declares it.
          const owner =
            owners.length === 1 && owners[0] !== undefined ? this.#typeNames.get(owners[0]) : undefined;
          const docs = docsOf(parts);
          const type = this.#typeOf(parts, { name: (owner ?? head.name) + (typeWord(key) || "Field"), docs });
          struct.fields.push({
            key,
            docs,
            type,
            isRequired,
            isNullable: jsonTypesIn(parts, typeBits.null) !== 0,
          });
        }
        struct.extra = this.#map(flat, head.name);
      });
      return struct;
    });
  }
}

/** Whether a schema says that its integers may be too large for an `i64`. */
function passesI64({ type }: Part): boolean {
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum, format } = asObject(type.schema);
  const numbers = [
    minimum,
    maximum,
    exclusiveMinimum,
    exclusiveMaximum,
    ...(type.form === "literals" ? type.values : []),
  ];
  return format === "uint64" || numbers.some((each) => typeof each === "number" && Math.abs(each) > 2 ** 63);
}
