import { symlinkSync } from "node:fs";
import { importTypes } from "hookspec";
import { beforeAll, describe, expect, test } from "vitest";
import { createProject, repository } from "../support/project.js";

const source = `import type { IncomingMessage } from "node:http";
import type { AsyncParallelHook, HookMap, SyncBailHook, SyncHook, SyncWaterfallHook } from "tapable";
import type { App } from "./app.js";
import type { Lost } from "not-installed";
throw new Error("The file was run.");

export type Status = "draft" | "live";
export type Id = string & { readonly brand: "Id" };
export enum Level { Low = 1, High = 2 }
/** An article. */
export interface Post {
  /** Shown in lists. */
  title: string;
  status?: Status;
  /** @deprecated Use title. */
  name?: string | null;
  /** @default 20 */
  size?: number;
  replies: readonly Post[];
  at: [x: number, y?: number];
  counts: Record<string, boolean>;
}
export interface Page<T> { items: T[] }
export type When = Date;
type Grow<T> = { next?: Grow<T[]>; value: T };
interface Hidden { run(): void }
interface Base { close: () => void }

export interface Hooks extends Base {
  /**
   * A post was saved.
   * @deprecated Use post:stored.
   */
  "post:saved": (post: Post) => Promise<void> | void;
  /** @param to - The new state. */
  "post:moved"(post: Post, to: Status, ...reasons: string[]): void;
  "post:changing": (post: Post, by: string) => Post | Promise<Post>;
  "post:deleting": (id: Id) => boolean;
  "post:links"?: () => string[];
  "post:title": (level: Level) => string | undefined;
  "post:list": (query?: { limit?: number }) => Page<Post>;
  "post:note": (text?: string) => void;
  request: (event: { request: IncomingMessage; app: App | null; hidden: Hidden; seen: Map<string, number>; path: string }) => void;
  grown: (value: Grow<string>) => void;
  lost: (value: Lost) => void;
  tuple: [id: string, count?: number];
  bare: { a: 1 | "x" };
  "has space": void;
  "tap:plain": SyncHook<[string, App]>;
  "tap:waterfall": SyncWaterfallHook<[code: string, file: string]>;
  "tap:bail": SyncBailHook<[string], number | void>;
  "tap:parallel": AsyncParallelHook<[]>;
  "tap:map": HookMap<SyncHook<[]>>;
  [name: \`custom:\${string}\`]: () => void;
}
`;

let project;
beforeAll(() => {
  project = createProject({ "src/hooks.ts": source, "src/app.ts": "export class App { name = ''; }" });
  symlinkSync(`${repository}node_modules/tapable`, project.path("node_modules/tapable"), "junction");
});
const run = (options) => importTypes({ cwd: project.root, file: "src/hooks.ts", ...options });
const byName = (list, part = (each) => each) =>
  Object.fromEntries(list.map((each) => [each.name, part(each)]));
const string = { type: "string" };

describe("an interface of hooks", () => {
  let hooks, schemas, messages;
  beforeAll(async () => {
    const { model, diagnostics } = await run({ type: "Hooks", out: "spec" });
    [hooks, schemas] = [byName(model.hooks), byName(model.schemas, ({ schema }) => schema)];
    messages = diagnostics.map(({ message }) => message).join("\n");
  });

  test("gives each hook a kind by its signature, and says why", () => {
    const kinds = Object.entries(hooks).filter(([, { kind }]) => kind !== "action");
    expect(Object.fromEntries(kinds.map(([name, { kind }]) => [name, kind]))).toEqual({
      "post:changing": "filter",
      "post:deleting": "gate",
      "post:links": "collect",
      "post:title": "first",
      "post:list": "call",
      "tap:waterfall": "filter",
      "tap:bail": "first",
    });
    expect(Object.keys(hooks)).toHaveLength(19);
    expect(hooks["tap:parallel"].parallel).toBe(true);
    expect(hooks["tap:bail"].output).toEqual({ type: "number" });
    expect(hooks["post:list"].permissions.invoke).toBe("host");
    expect(messages).toContain("A function that returns a boolean is a gate");
  });

  test("keeps comments, optional fields, literals, generics and recursion", () => {
    expect(hooks["post:saved"]).toMatchObject({
      description: "A post was saved.",
      deprecated: "Use post:stored.",
      input: { $ref: "Post" },
    });
    expect(schemas.Post).toEqual({
      type: "object",
      description: "An article.",
      required: ["title", "replies", "at", "counts"],
      properties: {
        title: { ...string, description: "Shown in lists." },
        status: { $ref: "Status" },
        name: { type: ["string", "null"], description: "Deprecated: Use title.", deprecated: true },
        size: { type: "number", default: 20 },
        replies: { type: "array", items: { $ref: "Post" } },
        at: {
          type: "array",
          prefixItems: [{ type: "number" }, { type: "number" }],
          minItems: 1,
          maxItems: 2,
        },
        counts: { type: "object", additionalProperties: { type: "boolean" } },
      },
    });
    expect(schemas.Status).toEqual({ ...string, enum: ["draft", "live"] });
    expect(schemas.PagePost.properties.items.items).toEqual({ $ref: "Post" });
    expect(hooks.bare.input.properties.a.enum.toSorted()).toEqual([1, "x"]);
  });

  test("makes several parameters the fields of one object", () => {
    expect(hooks["post:moved"].input.properties).toEqual({
      post: { $ref: "Post" },
      to: { $ref: "Status", description: "The new state." },
      reasons: { type: "array", items: string },
    });
    expect([hooks["post:changing"].value, hooks["tap:waterfall"].value]).toEqual(["post", "code"]);
    expect(hooks.tuple.input).toMatchObject({ required: ["id"], properties: { count: { type: "number" } } });
    expect(hooks["post:note"].input).toEqual({ type: "object", properties: { text: string } });
    expect(Object.keys(hooks["post:list"].input.properties)).toEqual(["limit"]);
    expect(messages).toContain("Several parameters are the fields of one input object");
  });

  test("gives what is not JSON a tsType, and only its hooks are trusted", () => {
    const text = project.read("spec/general.yaml");
    for (const type of [
      'http").IncomingMessage',
      'import("../src/app.js").App',
      "Map<string, number>",
      '[0]["hidden"]',
    ])
      expect(text).toContain(type);
    expect(hooks.request.input.properties.path).toEqual(string);
    const trusted = Object.keys(hooks).filter((name) => hooks[name].trusted);
    expect(trusted.toSorted()).toEqual(["grown", "lost", "request", "tap:plain"]);
  });

  test.each([
    "index signature",
    "HookMap",
    "brand",
    "cannot find",
    "An enum",
    '"has space" is now named "hasSpace"',
  ])("warns: %s", (words) => expect(messages).toContain(words));

  test("generates code whose payloads the original handlers take", async () => {
    expect((await project.generate()).diagnostics).toEqual([]);
    project.write({
      "use.ts": `import type { Handlers } from "./generated/server.js";
import type { Hooks } from "./src/hooks.js";
export const handlers = (old: Hooks): Handlers => ({
  request: old.request,
  grown: old.grown,
  "post:saved": old["post:saved"],
  "post:changing": async ({ post, by }) => void (await old["post:changing"](post, by)),
  "tap:plain": ({ arg1, arg2 }) => old["tap:plain"].call(arg1, arg2),
});`,
    });
    const errors = await project.tsc({ exactOptionalPropertyTypes: false, types: ["node"] });
    expect(errors).toEqual([expect.stringContaining("Cannot find module 'not-installed'")]);
  });
});

test("without a type, the exported types become schemas", async () => {
  const { model, diagnostics } = await run({ out: "plain", exclude: ["Hooks"] });
  expect(model.schemas.map(({ name }) => name)).toEqual(["Id", "Level", "Post", "Status", "When"]);
  expect(byName(model.schemas).When.schema).toEqual({ tsType: "Date" });
  expect(byName(model.schemas).Level.schema).toEqual({ type: "number", enum: [1, 2] });
  expect(diagnostics.map(({ message }) => message)).toContain("Dropped a generic type.");
});

test.each([
  ["export interface Hooks {}", "Hoks", 'Did you mean "Hooks"?'],
  ["export interface Hooks {", "Hooks", "syntax"],
  ["export interface Hooks {}", "Hooks", "nothing to import"],
])("%s with --type %s is refused", async (text, type, words) => {
  const other = createProject({
    "a.ts": text,
    "tsconfig.json": { compilerOptions: { lib: ["es5"], types: [] } },
  });
  const { ok, diagnostics } = await importTypes({ cwd: other.root, file: "a.ts", type, out: "spec" });
  expect([ok, other.exists("spec")]).toEqual([false, false]);
  expect(JSON.stringify(diagnostics)).toContain(JSON.stringify(words).slice(1, -1));
});
