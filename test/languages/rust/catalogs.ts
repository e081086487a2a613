// Catalogs that are hard for Rust in particular.
import { catalogOf, object, ref, text } from "../../emit/awkward-catalog.js";

const integer = { type: "integer" };
const list = (items) => ({ type: "array", items });
const optional = (properties, more = {}) => ({ type: "object", properties, ...more });
const nullable = (schema) => ({ anyOf: [schema, { type: "null" }] });
const variant = (kind, more = {}) => object({ kind, ...more });
const taking = (input, ...values) => ({ input, examples: values.map((value) => ({ input: value })) });

const scripts =
  "имя ПолноеИмя с c 名前 かき がき か\u3099き データ 이름 नाम اسم ชื่อ straße ĸ ΐ ǅ ﬁn 𐐨 ー x²".split(" ");
const inScripts = (valueOf) => Object.fromEntries(scripts.map((name) => [name, valueOf(name)]));

/** Recursion that needs a `Box` or a newtype, and unions in which serde would settle for a variant that loses data. */
export const shapesCatalog = catalogOf(
  {
    "recursive.list": taking(ref("Forest"), [[], [[]]]),
    "recursive.map": taking(ref("Trie"), { a: { b: {} } }),
    "recursive.pair": taking(ref("Cons"), [1, [2, null]], null),
    "recursive.required": taking(ref("Chain"), { next: { next: null } }),
    "recursive.merged": taking(ref("Merged"), { next: { id: "a", next: { id: "b" } } }),
    "recursive.mergedList": taking(ref("MergedList"), [[[]]]),
    "recursive.tagged": taking(ref("Term"), { kind: "neg", of: { kind: 3_000_000_000 } }, { kind: -1.5 }),
    "lossy.null": taking({ anyOf: [optional({ a: text }), optional({ a: nullable(integer) })] }, { a: null }),
    "lossy.absent": taking({ anyOf: [object({ a: nullable(text) }), optional({ b: text })] }, {}),
    "lossy.unitVariant": taking({ anyOf: [{ enum: ["a", "b"] }, { type: "object" }] }, { a: null }, "a"),
    "lossy.sequence": taking({ anyOf: [ref("Light"), list(text)] }, ["on"], { kind: "off" }),
    "union.untyped": taking(
      { oneOf: ["a", "b"].map((kind) => ({ required: ["kind"], properties: { kind: { const: kind } } })) },
      { kind: "b" },
    ),
    "union.aroundFields": taking(
      {
        ...object({ id: text }),
        oneOf: [variant({ const: "a" }, { n: integer }), variant({ enum: ["b", "c"] })],
      },
      { id: "x", kind: "a", n: 1 },
      { id: "y", kind: "c" },
    ),
    "union.constants": taking(
      { oneOf: [{ const: "a", description: "A." }, { const: "b" }, integer] },
      "b",
      1,
    ),
    "numbers.large": taking(object({ n: { ...integer, maximum: 1e30 } }), { n: 1e21 }, { n: 1 }),
    "names.foo": taking(object({ foo: { enum: ["Self", "self"] }, extra: text }), {
      foo: "self",
      extra: "a",
      b: 1,
    }),
    "names.scripts": taking(object({ ...inScripts(() => ({ enum: scripts })), isNew: text, isOld: text }), {
      ...inScripts((name) => name),
      isNew: "a",
      isOld: "b",
    }),
    ...Object.fromEntries(
      [
        "new",
        "len",
        "clone",
        "drop",
        "to_owned",
        "from_str",
        "open_hook",
        "hook",
        "kind",
        "object",
        "gen",
      ].map((name) => [name, { kind: "gate", input: ref("Error") }]),
    ),
  },
  {
    info: { name: "shapes", version: "2024-01" },
    schemas: {
      Forest: list(ref("Forest")),
      Trie: { type: "object", additionalProperties: ref("Trie") },
      Cons: { type: ["array", "null"], prefixItems: [integer, ref("Cons")], items: false, minItems: 2 },
      Chain: { ...object({ next: ref("Chain") }), type: ["object", "null"] },
      Merged: optional({ next: { allOf: [ref("Merged"), object({ id: text })] } }),
      MergedList: list({ allOf: [ref("MergedList"), list(list(true))] }),
      Term: { oneOf: [ref("Negation"), variant({ enum: [3_000_000_000, -1.5] })] },
      Negation: variant({ const: "neg" }, { of: ref("Term") }),
      Light: { oneOf: [variant({ const: "on" }), variant({ const: "off" })] },
      ...Object.fromEntries(["Error", "Result", "D", "Ok", "Some"].map((name) => [name, list(ref(name))])),
    },
  },
);

/** Names of every length up to and past a line's, so that each rule of the layout meets its limit. */
export function lengthsCatalog() {
  const [hooks, schemas, capabilities] = [{}, {}, {}];
  for (let length = 1; length <= 105; length++) {
    const name = "n".repeat(length);
    const type = `T${name}`;
    capabilities[name] = "May.";
    schemas[type] = object({ [name]: { enum: ["a", "b"] } });
    schemas[`A${name}`] = list(ref(type));
    schemas[`B${name}`] = list(ref(`B${name}`));
    schemas[`C${length}`] = optional({
      a: ref(type),
      [`${name}-x`]: text,
      b: list(list(nullable(ref(type)))),
    });
    schemas[`D${length}`] = optional({ [name]: text, ["é".repeat(length)]: text });
    for (const letter of ["я", "名", "ना"])
      schemas[`M${letter.codePointAt(0)}x${length}`] = object({
        [letter.repeat(length)]: { enum: ["a", "b"] },
      });
    schemas[`E${length}`] = { enum: [name, "a"] };
    schemas[`F${length}`] = { anyOf: [ref(type), text] };
    schemas[`G${length}`] = { oneOf: ["a", "b"].map((tag) => object({ [name]: { const: tag } })) };
    schemas[`H${length}`] = object({ a: ref(`E${length}`), b: ref(type) });
    schemas[`I${length}`] = optional({ a: ref(type) });
    schemas[`J${length}`] = optional({ [name]: text });
    schemas[`K${length}`] = { type: "array", prefixItems: [ref(type), text], items: false, minItems: 2 };
    schemas[`L${length}`] = { oneOf: [variant({ enum: [name, 1] }), variant({ const: 2 })] };
    hooks[`a${name}`] = { kind: "action" };
    hooks[`b${length}`] = { kind: "filter", cancellable: true, input: ref(type), deprecated: name };
    hooks[`c${length}`] = { kind: "collect", output: ref(type) };
    hooks[`d${length}`] = { kind: "action", input: ref(type) };
  }
  return catalogOf(hooks, { info: { name: "n".repeat(70), version: "1" }, capabilities, schemas });
}
