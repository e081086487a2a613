import { symlinkSync, truncateSync } from "node:fs";
import { relative } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { loadCatalog } from "../../generator/catalog/load.js";
import { createProject } from "../support/project.js";
import { header, hooksOf, modelOf, read, schemasOf } from "./reading.js";

const clean = `${header}hooks:
  posts.get:
    kind: call
    description: |
      Größe, 日本語 and 🙂.
      Second line.
    input:
      type: object
      required: [id]
`;
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const utf32 = (text: string) =>
  new Uint8Array(Uint32Array.from(text, (letter) => letter.codePointAt(0)!).buffer);

describe("files as people save them", () => {
  test.each([
    ["a byte-order mark", Buffer.from(`\ufeff${clean}`)],
    ["UTF-16", utf16(`\ufeff${clean}`)],
    ["UTF-16 without a mark", utf16(clean)],
    ["big-endian UTF-16", utf16(`\ufeff${clean}`).swap16()],
    ["UTF-32", utf32(`\ufeff${clean}`)],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR", clean.replaceAll("\n", "\r")],
    ["no final line break", clean.trimEnd()],
    ["JSON indented with tabs", JSON.stringify(parse(clean), null, "\t")],
    ["a closing bracket in line with its key", clean.replace("[id]", "[\n        id,\n      ]")],
    ["several documents", `---\n${clean.replace("hooks:", "---\n---\nhooks:")}...\n`],
  ])("%s gives the same model", async (_, content) => {
    expect(await modelOf({ "a.yaml": content })).toEqual(await modelOf({ "a.yaml": clean }));
  });

  test("a legacy code page is refused at its first foreign letter", async () => {
    const { diagnostics } = await read({ "a.yaml": Buffer.from(clean, "latin1") });
    expect(diagnostics).toMatchObject([{ code: "bad-encoding", line: 7, column: 9 }]);
  });

  test("a comment in JSON is refused, where YAML would make it part of a key", async () => {
    const json = '{ "x-a": "\\" //", "schemas": { "A": { "properties": {\n  // the id\n  "id": true } } } }';
    expect((await read({ "a.json": json })).diagnostics).toMatchObject([
      { code: "syntax", line: 2, column: 3 },
    ]);
  });

  test("a folder's catalog files are read at any depth, and nothing else is", async () => {
    const project = createProject({
      "my spec/a b.YML": clean,
      "my spec/deep/é.json": '{ "schemas": { "A": true } }',
      "my spec/empty.yaml": "",
      "my spec/comment.yaml": "# soon\nhooks:\n",
      "my spec/._a b.yml": "\0",
      "my spec/a.yaml~": "[",
      "my spec/node_modules/x.json": "[",
    });
    symlinkSync(project.path("my spec"), project.path("my spec/deep/loop"));
    const { model, files, diagnostics } = await loadCatalog(project.path("my spec"));
    expect(diagnostics).toEqual([]);
    expect(files.map((file) => relative(project.path("my spec"), file))).toEqual([
      "a b.YML",
      "comment.yaml",
      "deep/é.json",
      "empty.yaml",
    ]);
    expect(model?.schemas).toEqual([{ name: "A", schema: true }]);
  });

  test("a missing path, an empty folder and a dangling link are diagnostics", async () => {
    const project = createProject({ "empty/notes.txt": "", "spec/a.yaml": header });
    symlinkSync(project.path("gone"), project.path("spec/b.yaml"));
    const results = await Promise.all(
      ["gone", "empty", "spec"].map((name) => loadCatalog(project.path(name))),
    );
    expect(results.map(({ diagnostics }) => diagnostics.map(({ code }) => code))).toEqual([
      ["no-catalog"],
      ["no-catalog"],
      ["unreadable-file"],
    ]);
  });
});

describe("YAML", () => {
  test.each(["", "%YAML 1.1\n---\n"])("no, dates and times stay text after %j", async (directive) => {
    const text = `${directive}${header}schemas: { A: { enum: [no, On, 2024-01-01, 12:30, 1_000, !!str 1, 0x1F, 1e3, ~] } }`;
    expect(await schemasOf({ "a.yaml": text })).toEqual({
      A: { enum: ["no", "On", "2024-01-01", "12:30", "1_000", "1", 31, 1000, null] },
    });
  });

  test.each(["1.10", "2", "1.0", "2024.010", "01"])("the version %s stays as written", async (version) => {
    expect(
      (await modelOf({ "a.yaml": `hookspec: 1\ninfo: { name: a, version: ${version} }` })).info.version,
    ).toBe(version);
  });

  test("an unquoted null is the type, and keys keep their spelling", async () => {
    expect(
      await schemasOf(
        "schemas: { 404: { type: [string, null], properties: { 1.10: { type: null }, null: true } } }",
      ),
    ).toEqual({
      404: { type: ["string", "null"], properties: { "1.10": { type: "null" }, null: true } },
    });
  });

  test("own keys win over merged ones, and earlier merges over later", async () => {
    const { c } = await hooksOf(`x-a: &a { kind: call, priority: 1, timeout: 1 }
x-b: &b { priority: 2, timeout: 2, description: b, trusted: true }
hooks: { c: { timeout: 3, <<: [*a, *b], description: own } }`);
    expect(c).toMatchObject({ kind: "call", priority: 1, timeout: 3, description: "own", trusted: true });
  });

  test("each document of a file has its own defaults", async () => {
    const { a, b } = await hooksOf(
      "defaults: { priority: 1 }\nhooks: { a: { role: cron } }\n---\nhooks: { b: { role: install } }",
    );
    expect([a.priority, b.priority]).toEqual([1, 100]);
  });
});

describe("limits", () => {
  const codesOf = async (text: string) => (await read(text)).diagnostics.map(({ code }) => code);
  const lines = (count: number, line: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => line(index)).join("\n");

  test("a file may have 32 MiB", async () => {
    const project = createProject({ "a.yaml": header });
    truncateSync(project.path("a.yaml"), 32 * 2 ** 20 + 1);
    expect((await loadCatalog(project.path("a.yaml"))).diagnostics).toMatchObject([
      { code: "file-too-large" },
    ]);
  });

  test("a file of millions of tiny values is refused before it is parsed", async () => {
    expect(await codesOf(`x-a: [${"1,".repeat(4_000_001)}]`)).toEqual(["too-many-values"]);
  });

  test("a catalog may have 20,000 hooks", async () => {
    const hooks = (count: number) =>
      `x-a: &a { kind: action, description: d }\nhooks:\n${lines(count, (n) => `  h.${n}: *a`)}`;
    expect(await codesOf(hooks(20_000))).toEqual([]);
    expect(await codesOf(hooks(20_001))).toEqual(["too-many-hooks"]);
  });

  test("values may be nested 256 deep, aliases included", async () => {
    const nested = (depth: number, inner = "") => "[".repeat(depth) + inner + "]".repeat(depth);
    expect(await codesOf(`x-a: ${nested(255, "1")}`)).toEqual([]);
    expect(await codesOf(`schemas: { A: ${"{ items: ".repeat(254)}true${" }".repeat(254)} }`)).toEqual([]);
    for (const depth of [256, 100_000]) expect(await codesOf(`x-a: ${nested(depth)}`)).toEqual(["too-deep"]);
    expect(await codesOf(`x-a: &a ${nested(200)}\nx-b: ${nested(200, "*a")}`)).toEqual(["too-deep"]);
    expect(await codesOf(`x-a: [\n]\nx-b: ${nested(20_000)}`)).toEqual(["too-deep"]);
  });

  test("aliases that multiply are refused", async () => {
    expect(
      await codesOf(`x-0: &a0 [1]\n${lines(60, (n) => `x-${n + 1}: &a${n + 1} [*a${n}, *a${n}]`)}`),
    ).toEqual(["alias-expansion"]);
  });

  test("references that multiply or chain on one value are refused once", async () => {
    const hook =
      "\nhooks: { a: { kind: filter, description: d, input: S0, value: v, examples: [{ input: {} }] } }";
    const doubling = lines(60, (n) => `  S${n}: { allOf: [{ $ref: S${n + 1} }, { $ref: S${n + 1} }] }`);
    expect(await codesOf(`schemas:\n${doubling}\n  S60: {}${hook}`)).toEqual(["ref-expansion"]);
    expect(
      await codesOf(`schemas:\n${lines(12_000, (n) => `  S${n}: { $ref: S${n + 1} }`)}\n  S12000: {}${hook}`),
    ).toEqual(["ref-expansion"]);
  });
});
