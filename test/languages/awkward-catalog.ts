import { awkwardCatalog, catalogOf, object, ref, text } from "../emit/awkward-catalog.js";

/** Text that ends, or escapes from, a comment, a docstring or a string in Python, Rust or TOML. */
export const awkwardProse =
  'Quotes """ and \'\'\', a path C:\\new\\u12\\N{x}, */ and /* and {braces}, "# and r#".\n\n    indented\n\ttabbed  \n```\nfenced\n```\n- item\nlazy \u0000 \u001b \u202e \u2028 \r é 💩 # type: ignore\nends in "\\"';

const words = (list: string) => list.split(/\s+/);

/** Keywords, names that the languages' libraries use, and names that differ only in what an identifier drops. */
export const awkwardNames = [
  ...words(`from class type self Self cls super crate async match fn None _id id __init__ __proto__ _ $ref ref +1 -1 1
    é 名前 💩 a-b a_b aB a_b_2 from_ HTTPStatus back\\slash l model_config model_fields model_dump model_name json
    copy schema dict register str int float bool list object models extra timeout metadata options ctx
    aNameThatIsSoLongThatNoFormatterCanKeepItsDeclarationOnOneLineHoweverHardItMayTryToDoSo`),
  "",
  " ",
  "a b",
  'say "hi"',
];

const [number, integer] = [{ type: "number" }, { type: "integer" }];
const list = (items) => ({ type: "array", items });
const optional = (properties, more = {}) => ({ type: "object", properties, ...more });
const each = (value) => Object.fromEntries(awkwardNames.map((name, index) => [name, value(name, index)]));
const variant = (type, more = {}) => object({ type: { const: type }, ...more });

/** A call that takes and gives a schema, with some of its values as examples. */
const echo = (schema, ...values) => ({
  input: schema,
  output: schema,
  examples: values.map((value) => ({ input: value, output: value })),
});

const takenTypeNames =
  words(`Any Literal Field BaseModel Model None True Client Plugin Context list Self Option
  Result String Vec Box Value Default Serialize a-b a_b`);
const hookNames =
  words(`class.from self.self type.type async.await crate.super _private.__init__ None.True a-b.c
  a_b.c a.b.d a.bD a.b-d aB:c A close new str models.get client.x values.list`);
const handlerNames = ["id", "version", "settings", "teardown", "asgi", "serve_stdio", "manifest", "import"];

const hooks = {
  "names.required": echo(
    object(each((name) => ({ ...text, description: `The field ${name}.` }))),
    each((name) => name),
  ),
  "names.optional": echo(
    optional(each(() => list(integer))),
    {},
    each((_, index) => [index]),
  ),
  "names.values": echo(object({ name: { enum: awkwardNames } }), ...awkwardNames.map((name) => ({ name }))),
  "names.tags": echo(
    { oneOf: awkwardNames.slice(0, 30).map((name) => variant(name)) },
    ...awkwardNames.slice(0, 30).map((type) => ({ type })),
  ),
  "names.types": echo(
    optional(Object.fromEntries(takenTypeNames.map((name) => [name, ref(name)]))),
    Object.fromEntries(takenTypeNames.map((name) => [name, { name }])),
  ),
  // An undeclared field may have the name that a declared one gets in the language.
  "names.undeclared": echo(
    optional({ postId: text, from: text }),
    { post_id: 1, from_: 2 },
    { postId: "a", post_id: "b" },
  ),
  ...Object.fromEntries(hookNames.map((name) => [name, echo(text, name)])),
  ...Object.fromEntries(handlerNames.map((name) => [name, { kind: "action", input: ref("Post") }])),
  post_saved: { kind: "action", input: ref("Post") },

  "prose.everywhere": {
    ...echo(ref("Described"), { text: awkwardProse }),
    description: awkwardProse,
    deprecated: awkwardProse,
    errors: { OutOfStock: { description: awkwardProse, data: object({ sku: text }) } },
    metadata: optional({ channel: text }),
  },

  "values.absentOrNull": echo(
    optional(
      { needed: { type: ["string", "null"] }, maybe: { type: ["string", "null"] }, plain: text, any: true },
      { required: ["needed"] },
    ),
    { needed: null },
    { needed: "a", maybe: null, any: null },
    { needed: null, maybe: "b", plain: "c", any: { deep: [null] } },
  ),
  "values.defaults": echo(optional({ limit: { ...integer, default: 10 } }), {}, { limit: 10 }),
  "values.undeclared": echo(object({ post: ref("Post") }), {
    post: { id: "p", title: "T", seo: { score: 1, tags: [null] } },
    other: null,
  }),
  "values.numbers": echo(
    optional({ integer, number, either: { type: ["integer", "boolean", "string"] } }),
    { integer: Number.MAX_SAFE_INTEGER, number: Number.MAX_SAFE_INTEGER, either: 1 },
    { integer: -1, number: 0.1 + 0.2, either: true },
    { integer: 1e21, number: 5e-324, either: "1" },
    { integer: 2 ** 64, number: 1.7976931348623157e308 },
  ),
  "values.formats": echo(object({ at: { ...text, format: "date-time" }, url: { ...text, format: "uri" } }), {
    at: "2030-01-01t09:00:00.120000+00:00",
    url: "HTTP://Example.com",
  }),
  "values.constants": echo(
    { enum: [1, true, "1", 0, false, null, 1.5, [1], { a: 1 }] },
    1,
    true,
    "1",
    0,
    false,
    null,
    1.5,
    [1],
    { a: 1 },
  ),
  "values.tuple": echo({ type: "array", prefixItems: [text, number], items: false }, [], ["a"], ["a", 1]),
  "values.pair": echo({ type: "array", prefixItems: [text, ref("Post")], items: false, minItems: 2 }, [
    "A",
    { id: "p", title: "T" },
  ]),
  "values.map": echo(optional({ size: integer }, { additionalProperties: ref("Post") }), {
    size: 1,
    a: { id: "p", title: "T" },
  }),
  "values.extended": echo(ref("Article"), { id: "p", title: "T", words: 3, more: true }),
  "values.overlapping": echo(
    { anyOf: [object({ a: text }), object({ a: text, b: number }), list(text)] },
    { a: "x" },
    { a: "x", b: 1 },
    { a: "x", b: "y" },
    ["z"],
  ),
  // The first branch would fit if null were taken for absent.
  "values.nullInOneBranch": echo(
    { anyOf: [optional({ a: text }), optional({ b: text })] },
    { a: null },
    { b: null },
  ),
  "values.tagged": echo(
    { oneOf: [variant("a", { a: text }), variant(1), variant(true), variant(null), { type: "null" }] },
    { type: "a", a: "x", more: 1 },
    { type: 1 },
    { type: true },
    { type: null },
    null,
  ),
  "values.twoUnions": echo(
    {
      allOf: [
        { oneOf: [object({ by: { const: "rail" } }), object({ by: { const: "air" } })] },
        { oneOf: [object({ pay: { const: "cash" } }), object({ pay: { const: "card" }, number: text })] },
      ],
    },
    { by: "air", pay: "card", number: "1" },
    { by: "rail", pay: "cash", number: 1 },
  ),
  "values.signs": echo({ enum: ["<", "<=", ">", "c++", "c", "-at", "at", "👍"] }, "<=", "c", "c++", "👍"),
  "values.inUnion": {
    kind: "filter",
    input: { oneOf: [variant("a", { size: number }), variant("b", { size: number })] },
    value: "size",
    onVoid: "error",
  },
  "values.expression": echo(ref("Expression"), { type: "not", of: { type: "all", of: [{ type: "leaf" }] } }),
  "values.linked": echo(ref("Link"), { next: { next: null } }, {}),
  "values.nested": echo(ref("Nested"), [[], [["a"]], { b: ["c"] }]),
  "values.mutual": echo(ref("Folder"), { parent: { files: [{ folder: {} }] } }),
};

/** Every kind of hook, and the names, texts and values that trip a generator of Python or Rust. */
export const awkwardLanguageCatalog = catalogOf(
  { ...awkwardCatalog.hooks, ...hooks },
  {
    ...awkwardCatalog,
    info: { name: "2 odd <i>&</i>", version: "1.0.0-next.1+build.5", description: awkwardProse },
    schemas: {
      ...awkwardCatalog.schemas,
      ...Object.fromEntries(takenTypeNames.map((name) => [name, object({ name: text })])),
      Described: object(
        { text: { enum: [awkwardProse], description: awkwardProse } },
        { description: awkwardProse },
      ),
      Article: { allOf: [ref("Post"), object({ words: integer })] },
      Expression: {
        oneOf: [
          variant("leaf"),
          variant("not", { of: ref("Expression") }),
          variant("all", { of: list(ref("Expression")) }),
        ],
      },
      Link: optional({ next: { anyOf: [ref("Link"), { type: "null" }] } }),
      Nested: { anyOf: [text, list(ref("Nested")), { type: "object", additionalProperties: ref("Nested") }] },
      Folder: optional({ parent: ref("Folder"), files: list(ref("File")) }),
      File: object({ folder: ref("Folder") }),
    },
  },
);
