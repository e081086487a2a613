import { describe, expect, test } from "vitest";
import { header, read } from "./reading.js";

const hook = (keys: string) => `hooks:\n  posts.get: { description: d, ${keys} }`;
const schema = (text: string) => `schemas:\n  Post: { type: object }\n  A: ${text}`;
const post = "{ type: object, required: [id], properties: { id: { type: string }, tag: {} } }";

/** A catalog with «» around what must be underlined, the only code it must give, and words of the message or help. */
const mistakes = [
  [hook("kind: call, «tiemout»: 5"), "unknown-key", 'Did you mean "timeout"?'],
  ["hooks:\n  a: { «knid»: call, description: d }", "unknown-key", '"kind"'],
  ["hooks:\n  a: { kind: call, «descripton»: d }", "unknown-key", '"description"'],
  ["hooks:\n  a: { kind: call, description: Fetch, «then store» }", "unknown-key", "comma needs quotes"],
  [hook("kind: call, «params»: {}"), "unknown-key", '"input"'],
  [`«shemas»: { A: {} }\n${hook("kind: call, input: A")}`, "unknown-key", '"schemas"'],
  [schema("{ «minlength»: 1 }"), "unknown-key", '"minLength"'],
  [schema("{ «author»: { type: string } }"), "unknown-key", "under `fields`"],
  [schema("{ «type:string» }"), "unknown-key", "space after the colon"],
  ["open: { filter: { «detached»: true } }", "unknown-key", "open filters"],
  ["hooks:\n  «a»: { description: d }", "missing-key", '"kind"'],
  ["hooks:\n  «a»: { kind: filter, description: d }", "missing-key", '"input"'],
  [hook("kind: «Filter»"), "invalid-value", 'Did you mean "filter"?'],
  [hook("kind: call, timeout: «5s»"), "invalid-value", "write 5000"],
  [hook("kind: call, timeout: «-1»"), "invalid-value", "at least 0"],
  [hook("kind: call, timeout: «3000000000»"), "invalid-value", "at most 2147483647"],
  [hook('kind: call, priority: «"10"»'), "invalid-value", "Write 10, without quotes"],
  [hook("kind: action, detached: «yes»"), "invalid-value", "Write true"],
  [hook("kind: call, deprecated: «true»"), "invalid-value", "what to use instead"],
  [hook("kind: call, permissions: { invoke: «posts:read» }"), "invalid-value", "Write [posts:read]"],
  [hook("kind: call, mcp: { name: «a b» }"), "invalid-value", "up to 64"],
  ["hooks:\n  a:\n    kind: call\n    description: d\n    «input»:\n", "invalid-value", "not empty"],
  ["«hooks»:\n  - a\n", "invalid-value", "must be a map, not a list"],
  [schema("{ properties: { $ref: «Post» } }"), "invalid-value", "move $ref up"],
  [schema("{ tsType: «'Map<'» }"), "invalid-ts-type", "unexpected token"],
  [schema("{ tsType: «'A; process.exit()'» }"), "invalid-ts-type", "not a TypeScript type"],
  [schema("{ tsType: «'A]; type B = [A'» }"), "invalid-ts-type", "not a TypeScript type"],
  [schema("{ tsType: «'A // rest'» }"), "invalid-ts-type", "not a TypeScript type"],
  [schema("{ tsType: «'Set<Post>'» }"), "ambiguous-ts-type", "globalThis.Post"],
  [schema("{ tsType: Date, «type»: string }"), "unsupported-keyword", "never checked"],
  [schema("{ «oneOf»: [{ tsType: Date }, null] }"), "unsupported-keyword", "anyOf"],
  [
    schema("{ «contains»: { fields: { a: { tsType: Date } } } }"),
    "unsupported-keyword",
    "a field or an item",
  ],
  [
    "hooks:\n  «a»: { kind: action, description: d, input: { tsType: Date } }",
    "ts-type-leaves-process",
    "trusted: true",
  ],
  [
    "hooks:\n  «a»: { kind: call, description: d, trusted: true, output: { items: { tsType: Date } } }",
    "ts-type-leaves-process",
    'hook "a"',
  ],
  [
    hook("kind: action, trusted: true, «durable»: true, input: { tsType: Date }"),
    "ts-type-leaves-process",
    "it is durable",
  ],
  [
    hook("kind: action, trusted: true, «detached»: true, input: { tsType: Date }"),
    "ts-type-leaves-process",
    "it is detached",
  ],
  [
    hook("kind: action, «metadata»: { fields: { a?: { tsType: Date } } }"),
    "ts-type-leaves-process",
    "inherit",
  ],
  [
    hook("kind: action, errors: { No: { description: d, «data»: { tsType: Date } } }"),
    "ts-type-leaves-process",
    "error's data",
  ],
  [schema("{ fields: { id: «strng» } }"), "unresolved-ref", 'Did you mean "string"?'],
  [schema("{ type: «int» }"), "unresolved-ref", 'Did you mean "integer"?'],
  [schema("{ fields: { at?: «datetime» } }"), "unresolved-ref", 'Did you mean "date-time"?'],
  [schema("Record<string, (Post | «Psot»)[]>"), "unresolved-ref", 'Did you mean "Post"?'],
  [schema("'null | «Psot»[]'"), "unresolved-ref", 'Did you mean "Post"?'],
  [schema("«draft» | null"), "unresolved-ref", "{ enum: [a, b] }"],
  [schema("string«?»"), "invalid-type", "after the field's name"],
  [schema("Array«<»Post>"), "invalid-type", "write T[]"],
  [schema("Post «&» Post"), "invalid-type", "allOf"],
  [schema("Post «|»"), "invalid-type", "a type is missing"],
  [schema("(Post | «null»"), "invalid-type", '")" is missing'],
  [schema("Record<«integer», Post>"), "invalid-type", "propertyNames"],
  [schema("The «title» of it"), "invalid-type", "description"],
  [schema("{ fields: { a: Record<«string», integer>, b: string } }"), "invalid-type", "in quotes"],
  [schema("{ type: Record<«string», integer> }"), "invalid-type", "in quotes"],
  [schema("{ anyOf: [Record<«string», integer>, null] }"), "invalid-type", "in quotes"],
  [schema("{ fields: { tags: string«[]» } }"), "syntax", '"Post[]"'],
  [schema("'a' «|» 'b'"), "syntax", "enum"],
  [schema("«[»Post]"), "invalid-value", "write T[]"],
  [schema("{ type: [«Post», null] }"), "invalid-value", "write A | B"],
  [schema("{ fields: { «id»: } }"), "invalid-value", "not empty"],
  [schema("{ fields: { «id:string» } }"), "invalid-value", "space after the colon"],
  [hook("kind: call, output: «null»"), "invalid-value", "Remove the key"],
  [schema("{ fields: { «id ?»: string } }"), "invalid-name", "straight after the name"],
  [schema("{ type: uuid, «format»: email }"), "conflicting-keywords", "already sets `format`"],
  [schema("{ type: 'Post[]', «fields»: {} }"), "conflicting-keywords", "one object"],
  [schema("{ type: Post | null, «fields»: {} }"), "conflicting-keywords", "one object"],
  [schema("{ fields: { a: any, «a?»: any } }"), "conflicting-keywords", "the other field `a`"],
  [schema("{ required: [a], fields: { «a?»: any } }"), "conflicting-keywords", "Remove the ?"],
  [schema("{ type: [«str», null] }"), "invalid-value", '"string"'],
  [schema("{ required: [«404»] }"), "invalid-value", "quotes"],
  [schema("{ $schema: «http://json-schema.org/draft-07/schema#» }"), "invalid-value", "2020-12"],
  ["schemas:\n  A:\n    «type»:\n", "invalid-value", "not empty"],
  [schema("{ type: string, «nullable»: true }"), "old-keyword", 'type: [string, "null"]'],
  [schema("{ properties: { id: { «required»: true } } }"), "old-keyword", "required: [name]"],
  [schema("{ minimum: 3, «exclusiveMinimum»: true }"), "old-keyword", "exclusiveMinimum: 3"],
  [schema("{ «items»: [{}, {}] }"), "old-keyword", "prefixItems"],
  [schema("{ «dependencies»: {} }"), "old-keyword", "dependentRequired"],
  [schema("{ «$id»: a }"), "unsupported-keyword", "$ref: Name"],
  [schema("{ «$dynamicRef»: a }"), "unsupported-keyword", "cannot be enforced"],
  [schema("{ format: «datetime» }"), "unknown-format", '"date-time"'],
  [schema("{ pattern: «'(a'» }"), "invalid-pattern", "unterminated group"],
  [schema("{ patternProperties: { «'['»: {} } }"), "invalid-pattern", "character class"],
  [schema("{ $ref: «Psot» }"), "unresolved-ref", 'Did you mean "Post"?'],
  [schema("{ $ref: «constructor» }"), "unresolved-ref", "Define it"],
  [schema("{ $ref: «'#/components/schemas/Post'» }"), "unresolved-ref", '"Post"'],
  [schema("{ $ref: «https://example.com/other.json» }"), "unresolved-ref", "Nothing is fetched"],
  [schema("{ properties: {}, items: { $ref: «'#/properties'» } }"), "unresolved-ref", "must end at a schema"],
  [schema("{ $defs: { Leaf: {} }, items: { $ref: «Leaf» } }"), "unresolved-ref", "#/$defs/Leaf"],
  [schema("{ $defs: { unused: { $ref: «Gone» } } }"), "unresolved-ref", "Gone"],
  [hook("kind: call, output: «strin», examples: [{ output: 1 }]"), "unresolved-ref", "string"],
  [schema("{ $ref: «string» }"), "unresolved-ref", "write `type` in place of `$ref`"],
  ["schemas:\n  «A»: { $ref: B }\n  B: { $ref: A }", "circular-ref", "A → B → A"],
  [
    `schemas:\n  «A»: { anyOf: [{ not: { $ref: "#" } }] }\n${hook("kind: filter, input: A, value: a")}`,
    "circular-ref",
    "A → A",
  ],
  ["hooks:\n  «a b»: { kind: action, description: d }", "invalid-name", "posts.get"],
  ["hooks:\n  «a..b»: { kind: action, description: d }", "invalid-name", "segments"],
  ["schemas:\n  «a/b»: {}", "invalid-name", "schema"],
  ["capabilities:\n  «read all»: d", "invalid-name", "capability"],
  ...["hooks.list", "invoke", "a.then", "a:toJSON.b", "__proto__"].map((name) => [
    `hooks:\n  «${name}»: { kind: action, description: d }`,
    "reserved-name",
    "shadow",
  ]),
  ["hooks:\n  a.b: &x { kind: call, description: d }\n  «a:b»: *x", "name-clash", "client.a.b"],
  ["hooks:\n  a.b.c: &x { kind: call, description: d }\n  «a:b»: *x", "name-clash", '"a.b.c"'],
  ["hooks:\n  a: { role: cron }\n  b: { role: «cron» }", "duplicate-definition", 'role "cron"'],
  [hook("kind: action, «output»: {}"), "misplaced-key", "an action"],
  [hook("kind: call, «cancellable»: true"), "misplaced-key", "filter"],
  [hook("kind: action, «retry»: { attempts: 3 }"), "misplaced-key", "durable: true"],
  [hook("kind: action, durable: true, retry: { attempts: «101» }"), "invalid-value", "100"],
  [hook("kind: action, durable: true, retry: { «dely»: 5 }"), "unknown-key", "delay"],
  [hook("role: cron, «input»: {}"), "misplaced-key", "the role sets"],
  [hook("role: install, «detached»: true"), "misplaced-key", "lifecycle"],
  [
    `capabilities: { "posts:read": d }\n${hook("kind: call, permissions: { invoke: [«post:read»] }")}`,
    "unknown-capability",
    '"posts:read"',
  ],
  ["defaults: { permissions: { handle: [«host»] } }", "unknown-capability", "without the brackets"],
  ["open: { action: { permissions: { invoke: [«x»] } } }", "unknown-capability", "Declare it"],
  [hook(`kind: filter, input: ${post}, value: «post»`), "unknown-field", "id, tag"],
  [hook(`kind: call, input: ${post}, target: [id, «tags»]`), "unknown-field", '"tag"'],
  [hook(`kind: collect, output: ${post}, dedupeBy: «key»`), "unknown-field", "of the output"],
  [hook(`kind: filter, input: ${post}, value: «tag»`), "optional-value", "required"],
  [
    hook(`kind: filter, input: { oneOf: [${post}, { type: object }] }, value: «id»`),
    "optional-value",
    "required",
  ],
  [
    hook("kind: filter, input: { type: [string, boolean] }, «cancellable»: true"),
    "ambiguous-cancel",
    "false",
  ],
  [
    hook(`kind: call, input: ${post}, examples: [{ input: { id: «1» } }]`),
    "invalid-example",
    "input.id must be a string",
  ],
  [
    hook(`kind: call, input: ${post}, examples: [{ input: { «ID»: a } }]`),
    "invalid-example",
    'Did you mean "id"?',
  ],
  [hook(`kind: call, input: ${post}, examples: [«{»}]`), "invalid-example", "input is missing"],
  [
    hook("kind: call, output: { format: date }, examples: [{ output: «2024-02-30» }]"),
    "invalid-example",
    "valid date",
  ],
  [hook("kind: action, examples: [{ output: «1» }]"), "invalid-example", "this action has none"],
  [
    hook(`kind: collect, output: ${post}, examples: [{ output: «{» id: a } }]`),
    "invalid-example",
    "an array",
  ],
  [
    hook(`kind: filter, input: ${post}, value: id, examples: [{ input: { id: a }, output: «2» }]`),
    "invalid-example",
    "a string",
  ],
  [hook("role: uninstall, examples: [{ input: { deleteData: «1» } }]"), "invalid-example", "a boolean"],
  [
    hook("kind: call, input: { unevaluatedProperties: false }, examples: [{ input: { a: «1» } }]"),
    "invalid-example",
    "not allowed",
  ],
  ["hooks:\n  a.b_c: &x { kind: call, description: d }\n  «a.b.c»: *x", "mcp-name", "`mcp.name`"],
  [
    "hooks:\n  a: { kind: call, description: d }\n  b: { kind: call, description: d, mcp: { name: «a» } }",
    "mcp-name",
    "same",
  ],
  [`hooks:\n  «${"a".repeat(65)}»: { kind: call, description: d }`, "mcp-name", "`mcp.name`"],
  ["schemas:\n  A: {}\n  «A»: {}", "duplicate-key", '"A"'],
  ["schemas:\n  404: {}\n  «'404'»: {}", "duplicate-key", '"404"'],
  ["x-a: «*b»", "bad-alias", "no anchor"],
  ["x-a: &a [«*a»]", "bad-alias", "inside its own anchor"],
  ["x-a: «.inf»", "unsupported-yaml", "JSON"],
  ["x-a: «1e999»", "unsupported-yaml", "JSON"],
  ["x-a: !include «other.yaml»", "unsupported-yaml", "!include"],
  ["x-a: { «<<»: 1 }", "unsupported-yaml", "not a map"],
  ["x-a:\n«\t»b: 1", "syntax", "Indent with spaces"],
  ["x-a: «N»ote: this", "syntax", "quotes"],
  ["x-a: «\u0007»", "syntax", "control character"],
  ["x-a:«\u00a0»1\nx-b: 2", "syntax", "no-break"],
  ["«```»\n", "syntax", "code fence"],
  ["«//» note\nx-a: 1", "syntax", "starts with #"],
  ["x-a: «@»acme", "syntax", "quotes"],
];

const doubts = [
  [schema("{ maximum: «9223372036854775807» }"), "rounded-number", "9223372036854776000"],
  [schema("{ enum: [«007»] }"), "leading-zero", '"007"'],
  ["hooks:\n  «a»: { kind: call }", "missing-description", "Add one"],
  [hook("kind: gate, errorPolicy: «continue»"), "gate-fails-open", "abort"],
  [
    "defaults: { errorPolicy: continue }\nhooks:\n  «a»: { kind: gate, description: d }",
    "gate-fails-open",
    "abort",
  ],
  [hook("kind: action, «mcp»: true"), "mcp-unreachable", "permissions.invoke"],
  [schema("{ type: string, enum: [«200», 404] }"), "enum-type-mismatch", 'in quotes, as in "200"'],
  [schema("{ type: string, enum: [a, «null»] }"), "enum-type-mismatch", 'Add "null"'],
  [schema("{ $ref: Post, const: «1» }"), "enum-type-mismatch", "the type is object"],
  [
    schema("{ additionalProperties: false, required: [«titel»], properties: { title: {} } }"),
    "contradictory-schema",
    'Did you mean "title"?',
  ],
  [
    "schemas:\n  B: { additionalProperties: false }\n  «A»: { $ref: B, properties: { more: {} } }",
    "contradictory-schema",
    "unevaluatedProperties",
  ],
  [schema("{ minimum: «5», maximum: 1 }"), "contradictory-schema", "no value fits"],
  [schema("{ exclusiveMinimum: «1», maximum: 1 }"), "contradictory-schema", "no value fits"],
  [schema("{ items: { minLength: «3», maxLength: 2 } }"), "contradictory-schema", "`maxLength` is 2"],
  ["schemas:\n  «A»: { allOf: [{ type: string }, { type: object }] }", "contradictory-schema", "`anyOf`"],
  [schema("{ fields: { a?: { type: integer, default: «x» } } }"), "invalid-default", "integer"],
  [schema("{ type: integer, default: «ten» }"), "invalid-default", '"ten"'],
  [
    hook("kind: call, input: { type: string, format: date, default: «31.01.2024» }"),
    "invalid-default",
    "date",
  ],
];

describe.each([
  ["error", mistakes],
  ["warning", doubts],
])("one %s, on the words at fault", (severity, cases) => {
  test.each(cases)("%j", async (marked, code, words) => {
    const { diagnostics, model } = await read(marked.replace(/[«»]/g, ""));
    const lines = (header + marked).split("«")[0].split("\n");
    const length = marked.indexOf("»") - marked.indexOf("«") - 1;
    expect(diagnostics).toMatchObject([
      { code, severity, line: lines.length, column: lines.at(-1)!.length + 1, length },
    ]);
    expect(`${diagnostics[0].message} ${diagnostics[0].help}`).toContain(words);
    expect(model === undefined).toBe(severity === "error");
  });
});

const codesOf = async (files: Parameters<typeof read>[0]) =>
  (await read(files)).diagnostics.map(({ code }) => code);

test.each([
  "{ minimum: 1, maximum: 1, default: 1 }",
  "{ type: number, enum: [1, 1.5] }",
  "{ required: [x-a], patternProperties: { ^x-: {} }, additionalProperties: false }",
  "{ allOf: [{ properties: { a: {} } }], required: [a], unevaluatedProperties: false }",
  "{ allOf: [{ properties: { a: {}, b: {} } }], properties: { a: {} }, additionalProperties: false }",
])("a schema that some value fits gets no warning: %s", async (text) => {
  expect(await codesOf(schema(text))).toEqual([]);
});

test("a suggestion is never the mistake again, or a format that takes other values", async () => {
  const helpFor = async (files) => (await read(files)).diagnostics[0].help;
  expect(await helpFor({ "a.yaml": header.replace("1\n", '"1"\n') })).toBe("Write 1, without quotes.");
  expect(await helpFor(schema("{ format: ulid }"))).not.toContain("uuid");
  expect(await helpFor(schema("{ format: uuuid }"))).toContain('"uuid"');
});

test("every mistake of one hook is reported in the same run", async () => {
  const keys = `kind: call, timeout: 5s, trustd: true, permissions: { invoke: [x] }, output: Gone, input: ${post}, examples: [{ input: {} }]`;
  expect(await codesOf(hook(keys))).toEqual([
    "invalid-value",
    "unknown-key",
    "unknown-capability",
    "unresolved-ref",
    "invalid-example",
  ]);
});

test("a definition in two files is an error that names both places", async () => {
  const text =
    "hooks:\n  a: { kind: call, description: d }\nschemas: { A: {} }\ncapabilities: { c: d }\nopen: {}\n" +
    header;
  const { diagnostics } = await read({ "a.yaml": text, "b.yaml": text });
  expect(diagnostics).toMatchObject(
    [2, 3, 4, 5, 7].map((line) => ({
      code: "duplicate-definition",
      file: "b.yaml",
      line,
      related: [{ file: "a.yaml", line }],
    })),
  );
});

test("a key twice in one map names both places", async () => {
  const { diagnostics } = await read("x-a: 1\nx-a: 2");
  expect(diagnostics).toMatchObject([{ line: 4, related: [{ line: 3, source: "x-a: 1" }] }]);
});

test("two files may not describe one area differently", async () => {
  const files = { "a.yaml": `${header}area: { name: a, title: A }`, "b.yaml": "area: { name: a, title: B }" };
  expect(await codesOf(files)).toEqual(["conflicting-area"]);
});

test("exactly one file carries hookspec and info", async () => {
  expect(await codesOf({ "a.yaml": "hooks: {}" })).toEqual(["missing-header"]);
  expect(await codesOf({ "a.yaml": "" })).toEqual(["missing-header"]);
  expect(await codesOf({ "a.yaml": "hookspec: 1" })).toEqual(["missing-key"]);
  expect(await codesOf({ "a.yaml": "info: { name: a, version: 1 }" })).toEqual(["missing-key"]);
  expect(await codesOf({ "a.yaml": "hookspec: 2\ninfo: { name: a }" })).toEqual([
    "invalid-value",
    "missing-key",
  ]);
});

test("a file that cannot be parsed does not make its names look undefined elsewhere", async () => {
  const uses = hook("kind: call, input: A, permissions: { invoke: [c] }, timeout: x");
  expect(await codesOf({ "a.yaml": `${header}schemas: { A: {`, "b.yaml": uses })).toEqual([
    "syntax",
    "invalid-value",
  ]);
});

test("a mistake under an anchor is reported once, where it was written", async () => {
  const { diagnostics } = await read(
    "hooks:\n  a: &a { kind: call, description: d, timeout: x }\n  b: *a\n  c: { <<: *a }",
  );
  expect(diagnostics).toMatchObject([{ line: 4, column: 48 }]);
});

test("a file that is no catalog at all gets one diagnostic", async () => {
  const { diagnostics } = await read({ "a.yaml": header, "b.json": "[1, 2]" });
  expect(diagnostics).toMatchObject([{ file: "b.json", message: "The file must be a map, not a list." }]);
});
