import { readFileSync } from "node:fs";
import { diff } from "hookspec";
import { format } from "prettier";
import { describe, expect, test } from "vitest";
import { rules } from "../../generator/commands/diff/rules.js";
import { compare, exposed, modelOf, verdicts } from "./catalogs.js";

const capabilities = { read: "Read.", write: "Write." };
const string = { type: "string" };
const post = { type: "object", required: ["a", "b"], properties: { a: string, b: string } };
const catalog = (keys) => ({
  capabilities,
  hooks: { "posts.use": { description: "A hook.", input: post, permissions: exposed, ...keys } },
});
const permissions = (more) => ({ permissions: { ...exposed, ...more } });
const filling = (n) => ({ applyDefaults: true, input: { fields: { "n?": n } } });
const live = (at) => ({ trusted: true, ...permissions({ invoke: "host" }), input: { fields: { at } } });

test.each([
  ["action", {}, { kind: "gate" }, "kind-changed: callers+handlers"],
  ["action", {}, { deprecated: "Use another." }, "hook-deprecated: nobody"],
  ["action", {}, { description: "Other words." }, "reworded: nobody"],
  ["action", {}, permissions({ invoke: ["read"] }), "invoke-restricted: callers"],
  ["action", {}, permissions({ invoke: "host" }), "invoke-restricted: callers"],
  ["action", permissions({ invoke: "host" }), {}, "invoke-relaxed: nobody"],
  ["action", {}, permissions({ handle: ["write"] }), "handle-restricted: handlers"],
  [
    "action",
    permissions({ handle: ["read", "write"] }),
    permissions({ handle: ["write"] }),
    "handle-relaxed: nobody",
  ],
  ["action", {}, { trusted: true }, "handle-restricted: handlers"],
  ["action", {}, { priority: 10 }, "priority-changed: handlers"],
  ["provider", {}, { priority: 10 }, "priority-changed: nobody"],
  ["action", {}, { timeout: 100 }, "timeout-shortened: handlers"],
  ["action", { timeout: 0 }, {}, "timeout-shortened: handlers"],
  ["action", {}, { timeout: 0 }, "timeout-lengthened: nobody"],
  ["action", {}, { errorPolicy: "abort" }, "error-policy-changed: callers+handlers"],
  ["action", {}, { detached: true }, "delivery-changed: callers+handlers"],
  ["action", { durable: true }, {}, "delivery-changed: callers+handlers"],
  ["action", { durable: true }, { durable: true, retry: { attempts: 9 } }, "retry-changed: nobody"],
  ["action", {}, { applyDefaults: true }, "defaults-applied: nobody"],
  ["action", { applyDefaults: true }, {}, "defaults-unapplied: handlers"],
  ["action", filling({ default: 1 }), filling({ default: 2 }), "field-default-changed input.n: callers"],
  ["action", filling({}), filling({ default: 2 }), "field-default-changed input.n: callers"],
  ["action", filling({ default: 1 }), filling({}), "field-default-removed input.n: callers+handlers"],
  ["action", live({ tsType: "Date" }), live({ tsType: "URL" }), "ts-type-changed input.at: handlers"],
  ["action", live(string), live({ tsType: "URL" }), "ts-type-changed input.at: handlers"],
  ["filter", { value: "a" }, { value: "b" }, "value-changed: callers+handlers"],
  ["filter", {}, { onVoid: "error" }, "void-refused: handlers"],
  ["filter", { onVoid: "error" }, {}, "void-allowed: nobody"],
  ["filter", {}, { cancellable: true }, "cancellable-added: callers"],
  ["filter", { cancellable: true }, {}, "cancellable-removed: callers+handlers"],
  ["collect", { output: post }, { output: post, dedupeBy: "a" }, "dedupe-changed: callers+handlers"],
  ["call", { target: ["a"] }, { target: ["a", "b"] }, "target-changed: callers+handlers"],
  ["call", { mcp: false }, {}, "tool-added: nobody"],
  ["call", {}, { mcp: false }, "tool-removed: callers"],
  ["call", {}, { mcp: { name: "use_post" } }, "tool-renamed: callers"],
  ["call", {}, { mcp: { idempotent: true } }, "tool-hints-changed: nobody"],
])("%s from %j to %j is %s", async (kind, before, after, expected) => {
  expect(await verdicts(catalog({ kind, ...before }), catalog({ kind, ...after }))).toEqual([expected]);
});

test("a wider input still breaks MCP clients if the tool must now wrap it", async () => {
  const call = (input) => catalog({ kind: "call", permissions: undefined, input });
  expect(await verdicts(call(post), call({ anyOf: [post, string] }))).toEqual([
    "tool-rewrapped: callers",
    "type-widened input: nobody",
  ]);
});

test("a side reserved to the host is listed, and is not breaking", async () => {
  const action = (input) => catalog({ kind: "action", permissions: undefined, input });
  const { ok, changes } = await compare(action(string), action({ ...string, minLength: 1 }));
  expect(ok).toBe(true);
  expect(changes).toEqual([
    {
      rule: "bound-tightened",
      verdict: "safe",
      breaks: [],
      hostOnly: ["callers"],
      hook: "posts.use",
      path: "input",
      message: "input gained minLength 1.",
    },
  ]);
});

test("a file's defaults count as each hook's own settings", async () => {
  const before = catalog({ kind: "action" });
  expect(await verdicts(before, { ...before, defaults: { priority: 10 } })).toEqual([
    "priority-changed: handlers",
  ]);
});

test("a renamed hook is removed and added, and the message says so", async () => {
  const get = { kind: "call", description: "Fetch.", input: post };
  const { changes } = await compare({ hooks: { "posts.get": get } }, { hooks: { "posts.fetch": get } });
  expect(changes).toMatchObject([
    {
      rule: "hook-removed",
      breaks: ["callers"],
      hostOnly: ["handlers"],
      message: "It was removed, or renamed to posts.fetch.",
    },
    { rule: "hook-added", verdict: "safe", hook: "posts.fetch" },
  ]);
});

test("another role breaks handlers", async () => {
  const role = (name) => ({ hooks: { ready: { role: name, description: "Ready." } } });
  expect(await verdicts(role("install"), role("activate"))).toEqual(["role-changed: handlers"]);
});

test("capabilities and open hooks are compared too", async () => {
  const { hooks } = catalog({ kind: "action" });
  const before = { hooks, capabilities: { read: "Read." }, open: { action: {}, filter: {} } };
  const after = { hooks, capabilities: { write: "Write." }, open: { action: { timeout: 10 } } };
  expect(await verdicts(before, after)).toEqual([
    "timeout-shortened: handlers",
    expect.stringMatching(/^open-hooks-removed: .*handlers$/),
    "capability-removed: callers+handlers",
    "capability-added: nobody",
  ]);
  expect(await verdicts(after, before)).toContain("open-hooks-added: nobody");
});

test("the reference catalog does not differ from itself, in any order", async () => {
  const { lint } = await import("hookspec");
  const { model } = await lint();
  const result = await diff({ old: { ...structuredClone(model), hooks: model.hooks.toReversed() } });
  expect(result).toMatchObject({ ok: true, changes: [], version: { bump: "none" } });
});

describe("the version", () => {
  const edits = {
    major: { timeout: 1 },
    minor: { deprecated: "Gone soon." },
    patch: { description: "Other." },
    none: {},
  };

  test.each([
    ["major", "1.2.3", "1.3.0", "2.0.0", false],
    ["major", "1.2.3", "10.0.0", "2.0.0", true],
    ["minor", "1.9.3", "1.10.0", "1.10.0", true],
    ["patch", "1.2.3", "1.2.3", "1.2.4", false],
    ["none", "1.2.3", "1.2.3", "1.2.3", true],
    ["major", "0.4.1", "0.5.0", "0.5.0", true],
    ["minor", "0.4.1", "0.4.1", "0.4.2", false],
    ["major", "2.0.0-beta.1", "2.0.0", "2.0.0", true],
    ["major", "2026-01-01", "2026-02-01", undefined, undefined],
  ])("after a %s change from %s to %s should be %s", async (bump, from, to, suggested, sufficient) => {
    const versioned = (version, keys) =>
      modelOf({ info: { name: "shop", version }, ...catalog({ kind: "action", ...keys }) });
    const { version } = await diff({ old: await versioned(from, {}), new: await versioned(to, edits[bump]) });
    expect(version).toEqual({ bump, from, to, suggested, sufficient });
  });
});

test("docs/diff.md has the current table of rules", async () => {
  const path = new URL("../../docs/diff.md", import.meta.url).pathname;
  const [prose] = readFileSync(path, "utf8").split("| Rule ");
  const rows = Object.entries(rules).map(([id, { breaks, about }]) => `| \`${id}\` | ${breaks} | ${about} |`);
  const page = await format(`${prose}| Rule | Breaks | When |\n|-|-|-|\n${rows.join("\n")}\n`, {
    parser: "markdown",
    printWidth: 110,
  });
  await expect(page).toMatchFileSnapshot(path);
});
