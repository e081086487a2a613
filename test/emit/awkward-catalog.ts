/** Text with everything that Markdown, HTML, Handlebars or a shell could take for its own. */
export const awkwardText =
  "a | b <b>c</b> &amp; **/x \\| ${x} {{x}} it's _d_ [e](f) </script><img src=x onerror=alert(1)> $& `\nNext line.";

/** What a reader sees of that text, as Markdown. */
export const awkwardTextShown = awkwardText
  .replace("&amp;", "&")
  .replace("\\|", "|")
  .replace("_d_ [e](f)", "d e");

export const text = { type: "string" };
export const ref = ($ref, more = {}) => ({ $ref, ...more });
export const object = (properties, more = {}) => ({
  type: "object",
  required: Object.keys(properties),
  properties,
  ...more,
});

/** A catalog around some hooks, which are calls unless they say otherwise. */
export const catalogOf = (hooks: object, more = {}) => ({
  hookspec: 1,
  info: { name: "test", version: "1.0.0" },
  ...more,
  hooks: Object.fromEntries(
    Object.entries(hooks).map(([name, hook]) => [
      name,
      { ...(!hook.role && { kind: "call" }), description: `About ${name}.`, ...hook },
    ]),
  ),
});

const post = { id: "p1", title: "Hello" };
const shared = { permissions: { invoke: ["posts:read"], handle: ["posts:write"] } };
const onPost = { input: object({ post: ref("Post") }), ...shared, mcp: true };
const oddValue = JSON.parse(
  '{ "__proto__": "a", "a.b": "```\\u2028", "$ref": "#/nowhere", "it\'s": "$HOME" }',
);

/** Every kind, and the names, texts and schemas that trip generators. */
export const awkwardCatalog = catalogOf(
  {
    "posts.get": {
      permissions: { invoke: ["posts:read"] },
      input: object(
        { id: text, limit: { type: "integer", minimum: 1, maximum: 50, default: 10 } },
        { required: ["id"] },
      ),
      output: ref("Post"),
      examples: [
        { input: { id: "p1" }, output: post },
        { description: awkwardText, input: { id: "p2" }, output: post },
      ],
    },
    "posts.ping": {},
    "posts.edit": {
      ...shared,
      target: ["id"],
      input: object({ id: text }),
      examples: [{ input: { id: "p1" } }],
    },
    "post:saved": { kind: "action", ...onPost, examples: [{ input: { post } }] },
    "post:beforeSave": {
      kind: "filter",
      value: "post",
      onVoid: "error",
      ...onPost,
      examples: [{ input: { post }, output: { ...post, title: "HELLO" } }],
    },
    "post:beforeSend": {
      kind: "filter",
      value: "post",
      cancellable: true,
      ...onPost,
      examples: [{ input: { post } }],
    },
    "post:subtitle": { kind: "filter", value: "text", ...shared, mcp: true, input: object({ text }) },
    "post:mayDelete": { kind: "gate", ...onPost, examples: [{ input: { post } }] },
    "post:route": { kind: "first", ...onPost, output: object({ url: text }) },
    "post:links": {
      kind: "collect",
      ...onPost,
      output: text,
      examples: [{ input: { post }, output: ["a"] }],
    },
    "post:render": {
      kind: "provider",
      ...onPost,
      output: text,
      examples: [{ input: { post }, output: "<p>" }],
    },
    "post:export": { kind: "task", ...shared, output: text, examples: [{ output: "done" }] },
    "post:script": { kind: "action", trusted: true, input: ref("Secret") },
    "plugin:install": { role: "install" },
    "odd.text": {
      description: awkwardText,
      deprecated: awkwardText,
      input: object({ "a|b": { ...text, description: awkwardText, pattern: "^(a|\\|`)$" } }),
    },
    "odd.value": {
      input: { type: "object", default: oddValue },
      output: { type: "object", additionalProperties: text },
      examples: [{ input: oddValue, output: oddValue }],
    },
    "odd.schemas": {
      input: object({
        any: true,
        none: { type: "array", items: false },
        pair: { type: "array", prefixItems: [text, true], items: { type: "number" } },
        maybe: { type: ["string", "null"], enum: ["a"] },
        a: ref("404"),
        b: ref("item"),
        c: ref("Item"),
        d: ref("HookError"),
        e: ref("constructor"),
        sealed: { allOf: [{ type: "object" }], unevaluatedProperties: false },
      }),
      output: ref("Tree"),
    },
    "odd.union": { input: ref("Shape"), output: { type: "array", items: ref("Shape") } },
    "2fa.reset": { input: text, examples: [{ input: "u1" }] },
    "my-app.do-it": {},
    "my_app.do_it": {},
    "list.hooks": {},
    "readme.get": {},
    "index.get": {},
    "schemas.get": {},
    "Posts.get": {},
  },
  {
    info: { name: "odd <i>&</i>", version: "1.0.0", description: awkwardText },
    capabilities: { "posts:read": "Read posts.", "posts:write": awkwardText },
    open: { action: { permissions: { invoke: ["posts:write"] } } },
    schemas: {
      Post: object({ id: text, title: { ...text, minLength: 1, description: "The headline." } }),
      Secret: object({ key: text }),
      Tree: object({ children: { type: "array", items: ref("Tree", { description: "A child." }) } }),
      Shape: {
        oneOf: [
          object({ kind: { const: "circle" }, radius: { type: "number", exclusiveMinimum: 0 } }),
          object({
            kind: { const: "path" },
            points: { type: "array", items: object({ x: { type: "number" } }) },
          }),
        ],
      },
      404: text,
      item: { enum: ["a", "b"] },
      Item: { type: "number" },
      HookError: object({ mine: text }),
      constructor: { type: "boolean" },
    },
  },
);
