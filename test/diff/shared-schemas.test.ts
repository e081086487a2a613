import { beforeAll, describe, expect, test } from "vitest";
import { createProject } from "../support/project.js";
import { exposed } from "./catalogs.js";

const object = (properties, more) => ({ type: "object", properties, ...more });
const ref = ($ref) => ({ $ref });
const text = { type: "string" };
const call = (input, output) => ({
  kind: "call",
  description: "A call.",
  permissions: exposed,
  input,
  output,
});

const catalog = (isNew) => ({
  hookspec: 1,
  info: { name: "blog", version: "1.0.0" },
  schemas: {
    Status: { enum: ["draft", "live", ...(isNew ? ["archived"] : [])] },
    Entity: object({ id: text, ...(!isNew && { etag: text }) }),
    Post: {
      allOf: [
        ref("Entity"),
        object({ status: ref("Status"), blocks: { type: "array", items: ref("Block") } }),
      ],
    },
    Comment: { allOf: [ref("Entity"), object({ body: text })] },
    Block: { oneOf: [ref("Link"), object({ kind: { const: "rule" } }, { required: ["kind"] })] },
    Link: object(
      { kind: { const: "link" }, url: { ...text, ...(isNew && { maxLength: 99 }) } },
      { required: ["kind"] },
    ),
  },
  hooks: {
    "posts.get": call(object({ id: text }), { anyOf: [ref("Post"), { type: "null" }] }),
    "posts.list": call(object({ id: text }), { type: "array", items: ref("Post") }),
    "posts.swap": call(object({ post: ref("Post") }), ref("Post")),
    "comments.get": call(object({ id: text }), ref("Comment")),
    // The same words as the change to Entity, about a field of its own.
    "files.get": call(object({ id: text }), object({ id: text, ...(!isNew && { etag: text }) })),
  },
});

let project;
beforeAll(() => {
  project = createProject({ "old.json": catalog(false), "new.json": catalog(true) });
});
const diffAs = async (format) =>
  (await project.cli(["diff", "old.json", "new.json", "--format", format])).stdout;

describe("a change to a shared schema", () => {
  test("is told once, at the innermost name, with the hooks that it touches", async () => {
    expect(await diffAs("text")).toMatchInlineSnapshot(`
      "Breaking
        Entity [field-removed] Entity.etag was removed.
          Breaks callers: comments.get, posts.get, posts.list.
          Breaks callers and handlers: posts.swap.
        files.get [field-removed] output.etag was removed. Breaks callers.
        Link [bound-tightened] Link.url gained maxLength 99.
          Breaks handlers: posts.get, posts.list.
          Breaks callers and handlers: posts.swap.
        Status [enum-widened] Status can now be "archived".
          Breaks callers: posts.get, posts.list.
          Breaks callers and handlers: posts.swap.

      4 changes, 4 breaking. This calls for a major release: 1.0.0 → 2.0.0.
      "
    `);
  });

  test("is one item of the changelog", async () => {
    const items = (await diffAs("markdown")).split(/^- /m).slice(1);
    expect(items).toHaveLength(4);
    expect(items[0]).toMatchInlineSnapshot(`
      "\`Entity.etag\` was removed.
        - Breaks callers: \`comments.get\`, \`posts.get\`, \`posts.list\`.
        - Breaks callers and handlers: \`posts.swap\`.
      "
    `);
  });

  test("is one annotation, on the schema", async () => {
    const lines = project.read("new.json").split("\n");
    const annotated = [...(await diffAs("github")).matchAll(/line=(\d+),col=(\d+)/g)].map(
      ([, line, column]) => /^"([^"]*)"/.exec(lines[line - 1].slice(column - 1))[1],
    );
    expect(annotated).toEqual(["Entity", "files.get", "Link", "Status"]);
  });

  test("is still a change of each hook in the JSON", async () => {
    const result = JSON.parse(await diffAs("json"));
    expect(Object.keys(result).sort()).toEqual(["changes", "diagnostics", "ok", "version"]);
    expect(result.changes.filter(({ hook }) => hook === "comments.get")).toEqual([
      {
        rule: "field-removed",
        verdict: "breaking",
        breaks: ["callers"],
        hostOnly: [],
        hook: "comments.get",
        path: "output.etag",
        message: "output.etag was removed.",
      },
    ]);
  });
});
