import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { importSchemas } from "hookspec";
import { describe, expect, test } from "vitest";
import { createProject, repository } from "../support/project.js";
import { importing, object, text } from "./importing.js";

describe("a JSON Schema file", () => {
  test("gives its root, its definitions and what they refer to", async () => {
    const { schemas, files, messages } = await importing(importSchemas, {
      "blog-post.schema.json": {
        ...object({ tag: { $ref: "#/$defs/Tag" }, author: { $ref: "person.yaml" }, parent: { $ref: "#" } }),
        $defs: { Tag: text, Unused: text },
      },
      "person.yaml": "type: object",
    });
    expect(schemas()).toEqual({
      BlogPost: object({ tag: { $ref: "Tag" }, author: { $ref: "Person" }, parent: { $ref: "BlogPost" } }),
      Person: { type: "object" },
      Tag: text,
      Unused: text,
    });
    expect([files.length, messages]).toEqual([2, []]);
  });

  test("is read by its draft, and a root that only points at a definition adds none", async () => {
    const { schemas } = await importing(importSchemas, {
      "a.json": {
        $schema: "http://json-schema.org/draft-04/schema#",
        $ref: "#/definitions/Age",
        definitions: { Age: { minimum: 0, exclusiveMinimum: true } },
      },
    });
    expect(schemas()).toEqual({ Age: { exclusiveMinimum: 0 } });
  });
});

/** Imports a module from a project that has these packages. */
const fromModule = (code, packages, options?, file = "schemas.ts") =>
  importing(
    (where) => {
      for (const name of packages)
        symlinkSync(
          join(repository, "node_modules", name),
          join(where.cwd, "node_modules", name),
          "junction",
        );
      return importSchemas(where);
    },
    { [file]: code, "limits.ts": "export enum Limit { Title = 5 }" },
    options,
  );
const fromZod = (code, options?) => fromModule(`import { z } from "zod";\n${code}`, ["zod"], options);

describe("a module", () => {
  test.each([
    [
      ["zod"],
      `import { z } from "zod";
      export const Author = z.object({ name: z.string().refine((name) => name !== "root") });
      export const Post = z.object({ title: z.string().max(Limit.Title), author: Author, at: z.date().optional() });`,
    ],
    [
      ["arktype"],
      `import { type } from "arktype";
      export const Author = type({ name: type("string").narrow((name) => name !== "root") });
      export const Post = type({ title: type.string.atMostLength(Limit.Title), author: Author, "at?": "Date" });`,
    ],
    [
      ["valibot", "@valibot"],
      `import * as v from "valibot";
      export const Author = v.object({ name: v.pipe(v.string(), v.check((name) => name !== "root")) });
      export const Post = v.object({ title: v.pipe(v.string(), v.maxLength(Limit.Title)), author: Author, at: v.optional(v.date()) });`,
    ],
  ])(
    "of %j gives named schemas that refer to each other, and tells what code they lose",
    async (packages, code) => {
      const { schemas, diagnostics } = await fromModule(
        `import { Limit } from "./limits.js";\n${code}\nexport const other = 1;`,
        packages,
      );
      expect(schemas()).toEqual({
        Author: object({ name: text }, ["name"]),
        Post: {
          ...object({
            title: { ...text, maxLength: 5 },
            author: { $ref: "Author" },
            at: { ...text, format: "date-time" },
          }),
          required: expect.toSatisfy((names) => names.toSorted().join() === "author,title"),
        },
      });
      expect(diagnostics).toMatchObject([
        { line: 3, message: "Dropped a `refine`, `narrow` or `check`, which is code, in `Author.name`." },
        { line: 4, message: "A `Date` became its ISO text." },
      ]);
    },
  );

  test("keeps the formats that zod gives a pattern", async () => {
    const samples = {
      ulid: "01ARZ3NDEKTSV4RRFFQ69G5FAV",
      cuid2: "tz4a98xxat96iws9zmbrgj3a",
      e164: "+4712345678",
      base64: "aGk=",
    };
    const { accepts, messages } = await fromZod(
      Object.keys(samples)
        .map((name) => `export const ${name} = z.${name}();`)
        .join("\n"),
    );
    for (const [name, sample] of Object.entries(samples))
      expect(accepts(name, sample, "not one!")).toEqual([true, false]);
    expect(messages).toEqual([]);
  });

  test("keeps recursion and ids, each schema once", async () => {
    const { schemas } = await fromZod(`
      const Label = z.string().meta({ id: "Label" });
      export const Tree = z.object({ label: Label, get children() { return z.array(Tree); } });
      export default z.object({ top: Tree, label: Label });`);
    expect(schemas()).toEqual({
      Label: text,
      Tree: object({ label: { $ref: "Label" }, children: { type: "array", items: { $ref: "Tree" } } }, [
        "label",
        "children",
      ]),
      Schemas: object({ top: { $ref: "Tree" }, label: { $ref: "Label" } }, ["top", "label"]),
    });
  });

  test("refuses no value because a flag or a refinement was lost", async () => {
    const { accepts, messages } = await fromZod(`
      export const Code = z.string().regex(/^[a-z]+$/i).regex(/^.{3}$/);
      export const Either = z.xor([z.number().refine((n) => n < 0), z.number().refine((n) => n > 0)]);`);
    expect([...accepts("Code", "ABC", "ABCD"), ...accepts("Either", 1)]).toEqual([true, false, true]);
    expect(messages).toContainEqual(expect.stringContaining("has flags"));
  });

  test.each([
    ["z.string().trim()", "changes a value"],
    ["z.coerce.number()", "changes a value"],
    ["z.string().transform(Number)", "changes a value"],
    ["z.string().superRefine(() => {})", "`refine`"],
    ["z.number().default(1)", "no longer filled in"],
    ["z.map(z.string(), z.string())", "JSON does not have"],
    ["z.file().max(3)", "JSON does not have"],
    ["z.preprocess(String, z.email())", "changes a value"],
    ["z.url({ normalize: true })", "changes a value"],
    ["z.string().pipe(z.email())", "later steps of a pipe"],
    ["z.httpUrl()", "protocol or host"],
    ["z.string().url({ hostname: /^a$/ })", "protocol or host"],
    ["z.success(z.string())", "cannot express"],
    ["z.jwt()", "cannot express"],
    ["z.iban()", "cannot express"],
    ['z.stringFormat("even", (text) => text.length % 2 === 0)', "cannot express"],
    ['z.string().check(z.property("length", z.number().min(3)))', "cannot express"],
  ])("says what %s loses", async (schema, words) => {
    const { messages } = await fromZod(`export const It = ${schema};`);
    expect(messages.filter((message) => !message.includes("x-format"))).toEqual([
      expect.stringContaining(words),
    ]);
  });

  test("says nothing of the rules that it keeps", async () => {
    const { messages } = await fromZod(`export const It = z.object({
      a: z.url().min(1).max(9).describe("A."), b: z.int().gt(0).lte(9).multipleOf(3), c: z.array(z.email()).length(2),
    });`);
    expect(messages).toEqual([]);
  });

  test("names each field that loses a rule", async () => {
    const { messages } = await fromZod(`export const User = z.object({
      site: z.httpUrl(), properties: z.array(z.object({ link: z.httpUrl() })), born: z.date().max(new Date(0)),
    });`);
    expect(messages.flatMap((message) => /, in `(.+)`/.exec(message)?.[1] ?? [])).toEqual([
      "User.site",
      "User.properties.link",
      "User.born",
    ]);
  });

  test.each([
    [
      ["arktype"],
      `import { type } from "arktype";
      export const Form = type({ age: type("string").pipe(Number, type("number >= 18")) });
      export const Page = type({ form: Form }), Plain = type({ at: "Date > 5" });`,
    ],
    [
      ["valibot", "@valibot"],
      `import * as v from "valibot";
      export const Form = v.object({ age: v.pipe(v.string(), v.transform(Number), v.minValue(18)) });
      export const Page = v.object({ form: Form }), Plain = v.object({ at: v.pipe(v.date(), v.minValue(new Date(5))) });`,
    ],
  ])("of %j tells of a pipe that its converter cuts short", async (packages, code) => {
    const { schemas, messages } = await fromModule(code, packages);
    expect(schemas().Page).toEqual(object({ form: { $ref: "Form" } }, ["form"]));
    expect(messages.filter((message) => message.includes("pipe"))).toEqual([
      expect.stringContaining("`Form`"),
      expect.stringContaining("`Page`"),
    ]);
    expect(messages).toContainEqual(expect.stringContaining("`Plain.at`"));
  });

  test.each([
    [
      ["arktype"],
      'import { type } from "arktype"; export const It = type({ a: "string.json" });',
      "cannot express",
    ],
    [
      ["arktype"],
      'import { type } from "arktype"; export const It = type("string.date").array();',
      "cannot express",
    ],
    [
      ["valibot", "@valibot"],
      `import * as v from "valibot";
      export const It = v.object({ a: v.lazy(() => v.lazy(() => v.pipe(v.string(), v.transform(Number)))) });`,
      "pipe",
    ],
    [
      [],
      'export const It = { "~standard": { vendor: "own", jsonSchema: { input: () => ({ type: "string" }) } } };',
      "its library leaves out",
    ],
  ])("of %j tells of a rule that its converter drops in silence", async (packages, code, words) => {
    expect((await fromModule(code, packages)).messages).toContainEqual(expect.stringContaining(words));
  });

  test.each([
    [
      ["arktype"],
      'import { type } from "arktype"; export const It = type({ a: "string.url", b: "string.regex" });',
    ],
    [
      ["valibot", "@valibot"],
      'import * as v from "valibot"; export const It = v.array(v.lazy(() => v.pipe(v.string(), v.minLength(1))));',
    ],
  ])("of %j says nothing of the rules that it keeps", async (packages, code) => {
    expect((await fromModule(code, packages)).messages).toEqual([]);
  });

  test("gives what is selected, and what that uses", async () => {
    const code = "export const A = z.object({}), B = z.object({ a: A }), C = z.string();";
    expect(Object.keys((await fromZod(code, { include: ["B"] })).schemas()).sort()).toEqual(["A", "B"]);
  });

  test("that leaves a timer running does not keep the command from ending", async () => {
    const standard = '{ vendor: "own", version: 1, jsonSchema: { input: () => ({ type: "string" }) } }';
    const project = createProject({
      "own.js": `setInterval(() => {}, 1000);\nexport const Name = { "~standard": ${standard} };`,
    });
    expect(await project.cli(["import", "schemas", "own.js", "--out", "spec"])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("1 schema"),
    });
  });

  test("may be CommonJS", async () => {
    const code = 'const { z } = require("zod"); module.exports = { Name: z.string() };';
    expect((await fromModule(code, ["zod"], {}, "schemas.cjs")).schemas()).toEqual({ Name: text });
  });

  test.each([
    ['throw new Error("No database.");', "failed when it was run: No database."],
    ['import "not-installed";', "not-installed"],
    ["export const a = 1;", "exports no schema"],
    [
      'import { z } from "zod/v3"; export const Old = z.string();',
      "Old is a zod schema that gives no JSON Schema",
    ],
  ])("is refused with the cause: %s", async (code, words) => {
    const { ok, messages } = await fromModule(code, ["zod"]);
    expect({ ok, messages }).toEqual({ ok: false, messages: [expect.stringContaining(words)] });
  });
});
