import { readdirSync, readFileSync } from "node:fs";
import { Ajv2020 } from "ajv/dist/2020.js";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { parseDocuments } from "../../generator/catalog/parse/document.js";
import { refsIn } from "../../generator/model/schema/references.js";
import { header, read } from "./reading.js";

const runs = { seed: 20_260, numRuns: Number(process.env.RUNS ?? 200) };
const text = `${header}area: { name: blog, title: Blog }
capabilities: { read: Read., write: "Write, too." }
defaults: { priority: 10, permissions: { handle: [read] } }
open: { action: { detached: true }, filter: { onVoid: error } }
schemas:
  Post: &post
    type: object
    required: [id]
    properties:
      id: { type: string, pattern: "^p", format: hostname }
      tags: { type: [array, null], items: { $ref: "#/$defs/tag" }, uniqueItems: true }
      next: { $ref: Post }
    $defs: { tag: { enum: [a, 1.5] } }
  Draft: { <<: *post, patternProperties: { ^x: true }, unevaluatedProperties: false }
  Either: { oneOf: [{ $ref: Post }, { const: null }], if: { minProperties: 1 }, then: { not: false } }
hooks:
  posts.get:
    kind: call
    description: >
      Fetch one
      post.
    target: [id]
    mcp: { name: get, readOnly: true }
    input: Draft
    output: Either
    examples:
      - input: { id: p1, tags: [a] }
        output: { id: p1 }
  post:save:
    kind: filter
    description: 'It''s saved.'
    value: post
    cancellable: true
    input: { required: [post], properties: { post: { $ref: Post }, up: { $ref: "#" } } }
  page.tags: { kind: collect, description: Tags., output: Post, dedupeBy: id, examples: [{ output: [] }] }
  cron: { role: cron, permissions: { invoke: host, handle: [write] } }
`;
const value = parse(text, { merge: true });
const format = JSON.parse(readFileSync(new URL("../../catalog.schema.json", import.meta.url), "utf8"));
const fitsFormat = new Ajv2020({ strictTypes: false, keywords: ["enumDescriptions"] }).compile(format);

/** A sound model, or located errors that say what to do. */
async function verdictOn(content: string | Uint8Array) {
  const { model, diagnostics } = await read({ "a.yaml": content });
  expect(model === undefined).toBe(diagnostics.some(({ severity }) => severity === "error"));
  for (const { line, column, message, help } of diagnostics) {
    expect(Math.min(line!, column!)).toBeGreaterThan(0);
    expect(`${message} ${help}`).not.toMatch(/undefined|\[object Object\]/);
  }
  const schemas = [
    ...(model?.schemas.map(({ schema }) => schema) ?? []),
    ...(model?.hooks.flatMap(({ input, output }) => [input, output]) ?? []),
  ];
  const names = model?.schemas.map(({ name }) => name) ?? [];
  expect(schemas.flatMap((schema) => [...refsIn(schema)]).filter((name) => !names.includes(name))).toEqual(
    [],
  );
  return model;
}

const pieces = [
  ...Array.from("\n\t :-,[]{}#&*!|>'\"%@?\\\0é"),
  "  ",
  "---\n",
  "*post",
  "<<: ",
  "!!str ",
  "null",
  "__proto__",
  "",
];
const damagedText = fc
  .array(fc.tuple(fc.nat(text.length), fc.nat(12), fc.constantFrom(...pieces)), {
    minLength: 1,
    maxLength: 3,
  })
  .map((edits) =>
    edits.reduce((each, [at, cut, piece]) => each.slice(0, at) + piece + each.slice(at + cut), text),
  );

test("the undamaged catalog is sound", async () => {
  expect((await verdictOn(text))?.hooks).toHaveLength(4);
});

test("damaged text gives diagnostics, never a crash", async () => {
  const models = await Promise.all(fc.sample(damagedText, runs).map(verdictOn));
  expect(models.filter((model) => !model).length).toBeGreaterThan(runs.numRuns / 2);
});

test("damaged bytes give diagnostics, never a crash", async () => {
  const files = fc
    .sample(fc.tuple(fc.nat(40), fc.uint8Array({ maxLength: 12 })), runs)
    .map(([at, bytes]) => Buffer.concat([Buffer.from(text.slice(0, at)), bytes]));
  expect((await Promise.all(files.map(verdictOn))).filter(Boolean)).toEqual([]);
});

test("damaged values give diagnostics, and whatever is accepted fits the editors' schema", () => {
  const slotsIn = (node: unknown): [Record<string, unknown>, string][] =>
    typeof node === "object" && node !== null
      ? Object.entries(node).flatMap(([key, child]) => [
          [node as Record<string, unknown>, key],
          ...slotsIn(child),
        ])
      : [];
  const slots = slotsIn(value);
  const key = fc.constantFrom(
    ...slots.map(([, name]) => name),
    "constructor",
    "allOf",
    "nullable",
    "$id",
    "",
  );
  const replacement = fc.oneof(
    fc.constantFrom(...slots.map(([owner, name]) => owner[name])),
    fc.constantFrom(undefined, null, [], {}, [null], "#", "#/schemas/", "#/%", "#/oneOf/length", -1, true),
    fc.jsonValue({ maxDepth: 2 }),
  );
  const edit = fc.tuple(fc.nat(), fc.option(key, { freq: 2 }), replacement);
  return fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 4 }), async (edits) => {
      const damaged = JSON.parse(JSON.stringify(value));
      for (const [at, name, next] of edits) {
        const all = slotsIn(damaged);
        const [owner, own] = all[at % all.length];
        owner[Array.isArray(owner) ? own : (name ?? own)] = structuredClone(next);
      }
      const json = JSON.stringify(damaged, null, 1);
      expect((await verdictOn(json)) === undefined || fitsFormat(JSON.parse(json))).toBe(true);
    }),
    runs,
  );
});

test("the reference catalog reads as the yaml package reads it, and fits the editors' schema", () => {
  const folder = new URL("../../spec/", import.meta.url);
  for (const name of readdirSync(folder).filter((each) => each.endsWith(".yaml"))) {
    const content = readFileSync(new URL(name, folder), "utf8");
    const expected = parse(content, { merge: true });
    expect(parseDocuments(name, content).documents[0].value).toEqual(expected);
    expect(fitsFormat(expected)).toBe(true);
  }
});
