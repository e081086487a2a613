import { describe, expect, test } from "vitest";
import { createProject } from "../support/project.js";

const header = "hookspec: 1\ninfo: { name: blog, version: 1.0.0 }\n";
const fiveMistakes = {
  "spec/a.yaml": `${header}hooks:
  posts.get:
    kind: call
    description: 日本語
    tiemout: 500
    permissions: { invoke: [read] }
    output: Psot
  posts.put: { description: "日本語", kind: Filter }
`,
  "spec/b.yaml": "schemas:\n  Post: { type: string, nullable: true }\n",
};

test("every command's help has an example of that command", async () => {
  const project = createProject();
  const visit = async (path: string[]): Promise<string[]> => {
    const { code, stdout } = await project.cli([...path, "--help"]);
    expect({ path, code }).toEqual({ path, code: 0 });
    expect(stdout.split(/^Examples?:$/m)[1]).toContain(`$ ${["hookspec", ...path].join(" ")}`);
    const listed = /^Commands:\n(.*?)\n\n/ms.exec(stdout)?.[1] ?? "";
    const names = [...listed.matchAll(/^ {2}(?!help )(\w+)/gm)].map(([, name]) => name);
    return [path.join(" "), ...(await Promise.all(names.map((name) => visit([...path, name])))).flat()];
  };
  const commands = [
    "generate",
    "lint",
    "init",
    "diff",
    "import",
    "scaffold handlers",
    "scaffold plugin",
    "usage",
    "mock",
  ];
  expect(await visit([])).toEqual(expect.arrayContaining(commands));
});

test.each([
  [[]],
  [["genrate"]],
  [["lint", "--format", "xml"]],
  [["lint", "a", "b"]],
  [["scaffold", "handlers"]],
])("the misuse %j exits with 2 and no stack", async (args) => {
  const { code, stderr } = await createProject().cli(args);
  expect(code).toBe(2);
  expect(stderr).toMatch(/^(error|Usage):/);
  expect(stderr).not.toMatch(/^\s+at /m);
});

describe("lint", () => {
  test("a catalog with only warnings passes", async () => {
    const project = createProject({ "hooks.yaml": `${header}hooks: { a: { kind: call } }` });
    expect(await project.cli(["lint", "hooks.yaml"])).toMatchObject({
      code: 0,
      stdout: "Checked 1 hook: 1 warning.\n",
    });
  });

  test("five mistakes give five located diagnostics in one run", async () => {
    const { code, stdout, stderr } = await createProject(fiveMistakes).cli(["lint"]);
    expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
    expect(stderr).toMatchInlineSnapshot(`
      "spec/a.yaml:7:5: error unknown-key: Unknown key "tiemout" in a hook.
        7 |     tiemout: 500
          |     ^^^^^^^
        help: Did you mean "timeout"?

      spec/a.yaml:8:29: error unknown-capability: The capability "read" is not declared.
        8 |     permissions: { invoke: [read] }
          |                             ^^^^
        help: Declare it under \`capabilities\`, with a description.

      spec/a.yaml:9:13: error unresolved-ref: There is no schema "Psot".
        9 |     output: Psot
          |             ^^^^
        help: Did you mean "Post"?

      spec/a.yaml:10:42: error invalid-value: \`kind\` must be call, action, filter, gate, first, collect, provider or task, not "Filter".
        10 |   posts.put: { description: "日本語", kind: Filter }
           |                                             ^^^^^^
        help: Did you mean "filter"?

      spec/b.yaml:2:25: error old-keyword: \`nullable: true\` is not JSON Schema 2020-12.
        2 |   Post: { type: string, nullable: true }
          |                         ^^^^^^^^
        help: Write \`type: [string, "null"]\`.

      Found 5 errors.
      "
    `);
  });

  test("tools get JSON or GitHub annotations on stdout", async () => {
    const project = createProject({ "spec/a,b.yaml": `${header}schemas: { A: { $ref: 100% } }` });
    const json = await project.cli(["lint", "--format", "json"]);
    expect(JSON.parse(json.stdout)).toMatchObject({
      ok: false,
      diagnostics: [
        { code: "unresolved-ref", severity: "error", file: "spec/a,b.yaml", line: 3, column: 23, length: 4 },
      ],
    });
    expect(await project.cli(["lint", "--format", "github"])).toEqual({
      code: 1,
      stderr: "",
      stdout:
        '::error file=spec/a%2Cb.yaml,line=3,col=23,endColumn=27,title=unresolved-ref::There is no schema "100%25".%0ADefine it under `schemas`, in any file of the catalog.\n',
    });
  });

  test("a very long line is shown around its mistake", async () => {
    const padding = "x".repeat(5000);
    const catalog = { hookspec: 1, info: { name: padding, version: "1" }, hoks: {}, "x-a": padding };
    const { stderr } = await createProject({ "spec/a.json": JSON.stringify(catalog) }).cli(["lint"]);
    const [, source, carets] = stderr.split("\n");
    expect(source.length).toBeLessThan(140);
    expect(source.slice(carets.indexOf("^"), carets.length)).toBe('"hoks"');
  });
});
