import { lint } from "hookspec";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createProject } from "../support/project.js";
import { startEditor } from "./editor.js";

const head = `hookspec: 1
info: { name: blog, version: 1.0.0 }
capabilities:
  "posts:read": Read posts.
schemas:
  Post:
    description: An article.
    fields:
      id: uuid
      replies?: Post[]
  PostPage: { fields: { items: "Post[]" } }
`;
const hooks = `defaults: { permissions: { handle: [posts:read] } }
hooks:
  posts.get:
    kind: call
    description: Fetch a Post.
    permissions: { invoke: [posts:read] }
    input: "#/schemas/Post/properties/id"
    output: &found Record<string, PostPage | Post>
  posts.find:
    kind: first
    description: Find one.
    input: { $ref: Post }
    output: *found
`;
const [catalog, file] = ["spec/catalog.yaml", "spec/hooks.yaml"];
const hook = (lines) => `hooks:\n  a:\n    kind: action\n    description: d\n    ${lines}`;

let project, editor;
beforeAll(async () => {
  project = createProject({ [catalog]: head, [file]: hooks });
  editor = await startEditor(project.root);
});
afterAll(() => editor.stop());

describe("diagnostics", () => {
  test("are lint's, for unsaved text", async () => {
    const text = hook("input: Record<string, Psot[]> # 💩\r\n    timeuot: 5");
    const found = await editor.type(file, text);
    const saved = createProject({ [catalog]: head, [file]: text });
    const { diagnostics } = await lint({ cwd: saved.root });
    expect(
      found.map(({ code, message, range }) => [
        code,
        message,
        range.start.line + 1,
        range.start.character + 1,
      ]),
    ).toEqual(
      diagnostics.map(({ code, message, help, line, column }) => [code, `${message}\n${help}`, line, column]),
    );
    expect(found).toHaveLength(2);
    expect(await editor.type(file, hooks)).toEqual([]);
  });

  test("reach other files, and go when the text is given up", async () => {
    await editor.type(catalog, head.replace("PostPage", "Page"));
    expect(await editor.codes()).toEqual({ [file]: ["unresolved-ref"] });
    await editor.close(catalog);
    expect(await editor.codes()).toEqual({});
  });

  test("follow the disk, a new file that is not saved, and the configuration", async () => {
    await editor.type("spec/new.yaml", "schemas: { Post: {} }");
    expect(await editor.codes()).toEqual({ "spec/new.yaml": ["duplicate-definition"] });
    await editor.close("spec/new.yaml");

    project.write({ "app/hookspec.config.yaml": "spec: api", "app/api/a.yaml": head });
    expect(await editor.type("app/api/b.yaml", hook("input: Extra"))).toHaveLength(1);
    project.write({ "app/api/a.yaml": `${head}  Extra: string\n` });
    expect(await editor.type("app/api/b.yaml", hook("input: Extra"))).toEqual([]);
  });

  test("leave other YAML alone", async () => {
    expect(await editor.type("compose.yaml", "services: [")).toEqual([]);
    expect(await editor.ask("completion", "compose.yaml", "‸")).toBeNull();
  });

  test.each([
    ["input: null | Ps‸ot[]", "input: null | Post[]"],
    ["time‸uot: 5", "timeout: 5"],
    ["permissions: { handle: ['posts:re‸d'] }", 'permissions: { handle: ["posts:read"] }'],
    ["errorPolicy: ab‸rot", "errorPolicy: abort"],
  ])("offer a fix for %s", async (before, after) => {
    const [action] = await editor.ask("codeAction", file, hook(before), { context: { diagnostics: [] } });
    expect(editor.edited(file, Object.values(action.edit.changes)[0])).toBe(hook(after));
  });
});

describe("completion, in a file that is half typed", () => {
  test.each([
    ["‸", "hooks", "kind"],
    [hook("‸"), "durable", "cancellable"],
    [hook("det‸\n    timeout: 5"), "detached", "timeout"],
    ["hooks:\n  a: { kind: ‸", "gate", "Post"],
    ["hooks:\n  a:\n    role: in‸", "install", "gate"],
    [hook("permissions: { invoke: [], handle: [a, posts:r‸"), "posts:read", "Post"],
    [hook("permissions:\n      handle:\n      - ‸"), "posts:read", "host"],
    [hook("permissions: { invoke: ‸ }"), "host", "posts:read"],
    [hook("input: Record<string, null | P‸"), "Post", "posts:read"],
    [hook('input: { fields: { a: "Post[]", type?: "(uuid | ‸'), "PostPage", "kind"],
    [hook("input:\n      anyOf:\n        - type: array\n          ‸"), "minItems", "Post"],
    [hook("input: { items: { $ref: ‸ } }"), "Post", "uuid"],
    [hook("input:\n      type: ‸"), "date-time", "true"],
    ["schemas:\n  Own: { type: object\n  Broken: [\n  B: ‸", "Own", "hooks"],
  ])("%j offers %s and not %s", async (text, offered, absent) => {
    const labels = (await editor.ask("completion", file, text)).map(({ label }) => label);
    expect(labels).toContain(offered);
    expect(labels).not.toContain(absent);
  });

  test.each([
    ["input: null | Po‸[]", "Post", "input: null | Post[]"],
    ["permissions: { handle: [posts:r‸] }", "posts:read", "permissions: { handle: [posts:read] }"],
    ["ti‸", "timeout", "timeout: "],
  ])("replaces only the word in %s", async (before, label, after) => {
    const items = await editor.ask("completion", file, hook(before));
    expect(editor.edited(file, [items.find((each) => each.label === label).textEdit])).toBe(hook(after));
  });

  test.each(["# ‸", hook("input: { fields: { ‸"), hook("useCases: [‸")])(
    "%j offers nothing",
    async (text) => {
      expect(await editor.ask("completion", file, text)).toEqual([]);
    },
  );

  test("every request is answered wherever the text is cut off", async () => {
    for (let end = 0; end < hooks.length; end += 7) {
      const text = `${hooks.slice(0, end)}‸`;
      for (const method of ["completion", "documentSymbol"])
        expect(await editor.ask(method, file, text)).toBeInstanceOf(Array);
      await editor.ask("hover", file, text);
    }
  });
});

describe("names", () => {
  const onPost = hooks.replace("| Post>", "| Po‸st>");
  const shown = ({ uri, range: { start, end } }) =>
    `${editor.nameOf(uri)}:${start.line + 1} ${editor.textOf(editor.nameOf(uri)).split("\n")[start.line].slice(start.character, end.character)}`;

  test.each([
    [onPost, "An article.\n\n```yaml\nPost:\n  description"],
    [hooks.replace("[posts:read]", "[pos‸ts:read]"), "Read posts."],
    [hooks.replace("first", "fi‸rst"), "until one answers"],
    [hooks.replace("permissions: { invoke", "permissions: { in‸voke"), "Who may fire it"],
    [hook("input: uu‸id"), '"format":"uuid"'],
  ])("have a hover (%#)", async (text, words) => {
    expect((await editor.ask("hover", file, text)).contents.value).toContain(words);
  });

  test("lead to their definition, even past a syntax error", async () => {
    for (const text of [onPost, onPost.replace("[posts:read] }\n    input", "[posts:\n    input")])
      expect((await editor.ask("definition", file, text)).map(shown)).toEqual([`${catalog}:6 Post`]);
  });

  test("have references", async () => {
    const found = await editor.ask("references", file, onPost, { context: { includeDeclaration: false } });
    const lines = [`${catalog}:10`, `${catalog}:11`, `${file}:7`, `${file}:8`, `${file}:12`];
    expect(found.map(shown)).toEqual(lines.map((line) => `${line} Post`));
  });

  test.each([
    [onPost, "Article", /(?<!a )\bPost\b/g],
    [hooks.replace("[posts:read]", "[pos‸ts:read]"), "articles:view", /posts:read/g],
  ])("are renamed in every file (%#)", async (text, newName, old) => {
    const { changes } = await editor.ask("rename", file, text, { newName });
    const edited = Object.entries(changes).map(([uri, edits]) => editor.edited(editor.nameOf(uri), edits));
    expect(edited).toEqual([head, hooks].map((each) => each.replace(old, newName)));
  });

  test.each([
    [onPost, "PostPage", "already defined"],
    [onPost, "email", "meaning of its own"],
    [onPost, "two words", "not a valid name"],
    [`${onPost}  b: { input: Post`, "Article", "Mend the errors"],
  ])("are not renamed if that could change a meaning (%#)", async (text, newName, words) => {
    await expect(editor.ask("rename", file, text, { newName })).rejects.toThrow(words);
  });

  test("make an outline", async () => {
    const symbols = await editor.ask("documentSymbol", file, `‸${hooks}`);
    expect(
      symbols.map(({ name, detail, range }) => [name, detail, range.start.line, range.end.line]),
    ).toEqual([
      ["posts.get", "call", 2, 7],
      ["posts.find", "first", 8, 12],
    ]);
  });
});

test("a plugin's catalog is checked and completed with the names of the one that it extends", async () => {
  const plugin = (input) =>
    `hookspec: 1\ninfo: { name: seo, version: 1.0.0 }\nextends: [../../spec]\nhooks:\n  seo.rank: { kind: call, description: d, input: ${input} }`;
  expect(await editor.type("seo/spec/a.yaml", plugin("Post"))).toEqual([]);
  const items = await editor.ask("completion", "seo/spec/a.yaml", plugin("Pos‸"));
  expect(items.find(({ label }) => label === "Post").documentation.value).toBe("An article.");
});

test("it ends well when it is told to", async () => {
  expect(await (await startEditor(project.root)).stop()).toBe(0);
});

test("no other command loads the server", async () => {
  const spy = "process.on('exit', () => console.log(Object.keys(require.cache).join()))";
  project.write({ "spy.cjs": spy });
  const { stdout } = await project.cli(["lint"], { env: { NODE_OPTIONS: "--require ./spy.cjs" } });
  expect(stdout).toContain("commander");
  expect(stdout).not.toContain("vscode-");
});
