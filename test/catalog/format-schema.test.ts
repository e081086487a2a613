import { readFileSync } from "node:fs";
import { Ajv2020 } from "ajv/dist/2020.js";
import { format } from "prettier";
import { expect, test } from "vitest";
import { hookKeys } from "../../generator/model/hook-keys.js";
import { kindNames, kindTraits } from "../../generator/model/kinds/index.js";
import { roles } from "../../runtime/contract/catalog/roles.js";
import { read } from "./reading.js";

const committed = () =>
  JSON.parse(readFileSync(new URL("../../catalog.schema.json", import.meta.url), "utf8"));
const refs = (keys) =>
  Object.fromEntries(keys.map((key) => [key, { $ref: `#/$defs/hook/properties/${key}` }]));
// Written as pairs, since an object with a `then` looks like a promise to the linter.
const when = (condition, met, unmet?) =>
  Object.fromEntries(
    [
      ["if", condition],
      ["then", met],
      ["else", unmet],
    ].filter(([, schema]) => schema),
  );

/** A hook of one kind that has no other keys than those it takes. */
function closedHook(allKeys, kind, without) {
  const keys = allKeys.filter(
    (key) =>
      !without.includes(key) &&
      (key !== "route" || kind === "call") &&
      (hookKeys[key]?.kinds?.includes(kind) ?? true),
  );
  return {
    ...(keys.includes("input") && kindTraits[kind].output === "input" && { required: ["input"] }),
    ...(keys.includes("retry") &&
      when({ required: ["retry"] }, { required: ["durable"], properties: { durable: { const: true } } })),
    properties: refs(keys),
    patternProperties: { "^x-": true },
    additionalProperties: false,
  };
}

/** What editors check a hook against. They offer the keys of every branch that applies, so no key stands outside one. */
function hookByKind(allKeys) {
  const ofKinds = kindNames.map((kind) => {
    const hasOutput = ["optional", "any"].includes(kindTraits[kind].output);
    const condition = { required: ["kind"], properties: { kind: { const: kind } } };
    return when(condition, closedHook(allKeys, kind, hasOutput ? ["role"] : ["role", "output"]));
  });
  const families = new Map(Object.values(roles).map((role) => [JSON.stringify(role), role]));
  const ofRoles = [...families].map(([family, { kind, ownerOnly }]) => {
    const names = Object.keys(roles).filter((name) => JSON.stringify(roles[name]) === family);
    const without = [
      "kind",
      "input",
      "output",
      "metadata",
      ...(ownerOnly ? ["detached", "durable", "retry"] : []),
    ];
    return when(
      { required: ["role"], properties: { role: { enum: names } } },
      closedHook(allKeys, kind, without),
    );
  });
  return {
    title: "a hook",
    description: "A hook: a map with a kind (or a role) and a description.",
    type: "object",
    allOf: [
      when(
        { required: ["role"] },
        { properties: refs(["role"]) },
        { required: ["kind"], properties: refs(["kind"]) },
      ),
      when({ required: ["kind"] }, undefined, { properties: refs(["role"]) }),
      ...ofKinds,
      ...ofRoles,
    ],
  };
}

// After adding a kind or a key, `npx vitest run test/catalog/format-schema -u` brings the file up to date.
test("catalog.schema.json has the kinds and the keys of the model's tables", async () => {
  const schema = committed();
  const { properties } = schema.$defs.hook;
  properties.kind = {
    description: `Who runs, and what the caller gets: ${kindNames.slice(0, -1).join(", ")} or ${kindNames.at(-1)}.`,
    enum: kindNames,
    enumDescriptions: kindNames.map((kind) => kindTraits[kind].text.summary),
  };
  for (const [key, each] of Object.entries(hookKeys)) properties[key] = each.schema;
  schema.$defs.hookByKind = hookByKind(Object.keys(properties));
  schema.properties.hooks.additionalProperties = { $ref: "#/$defs/hookByKind" };
  const text = await format(JSON.stringify(schema), { parser: "json", printWidth: 110 });
  await expect(text).toMatchFileSnapshot("../../catalog.schema.json");
});

test("it and the reader agree on the keys that each kind and role takes and needs", async () => {
  const fits = new Ajv2020({ strict: false }).compile(committed());
  const record = { type: "object", required: ["id"], properties: { id: { type: "string" } } };
  const extras = [
    {},
    ...["input", "output", "metadata"].map((key) => ({ [key]: record })),
    ...["detached", "durable", "cancellable", "parallel", "trusted"].map((key) => ({ [key]: true })),
    ...["value", "dedupeBy"].map((key) => ({ [key]: "id" })),
    { target: ["id"] },
    { onVoid: "keep" },
    { retry: { attempts: 2 } },
    { retry: { attempts: 2 }, durable: true },
    { retry: { attempts: 2 }, durable: false },
  ];
  const heads = [
    ...kindNames.flatMap((kind) => [{ kind }, { kind, input: record }]),
    ...Object.keys(roles).map((role) => ({ role })),
    { kind: "task", role: "cron" },
    {},
  ];
  const hooks = heads.flatMap((head) =>
    extras.map((extra) => ({ description: "A hook.", ...head, ...extra })),
  );
  const rows = hooks.map((hook, index) => `  h${index}: ${JSON.stringify(hook)}`);
  const { diagnostics } = await read(["hooks:", ...rows].join("\n"));
  const aboutKeys = diagnostics.filter(({ code }) => code === "misplaced-key" || code === "missing-key");
  const refusedLines = new Set(aboutKeys.map(({ line }) => line));

  const verdicts = (isRefused) => hooks.filter(isRefused).map((hook) => JSON.stringify(hook));
  const refused = verdicts((hook) => !fits({ hooks: { hook } }));
  expect(refused).toEqual(verdicts((_, index) => refusedLines.has(index + 4)));
  expect(refused).toContain('{"description":"A hook.","kind":"gate","cancellable":true}');
  expect(refused.length).toBeLessThan(hooks.length - 100);
});
