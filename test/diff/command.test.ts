import { execFileSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { diff } from "hookspec";
import { beforeAll, describe, expect, test } from "vitest";
import { createProject } from "../support/project.js";

const header = (version) => `hookspec: 1\ninfo: { name: blog, version: ${version} }\n`;
const before = `hooks:
  posts.get:
    kind: call
    description: Fetch one post.
    input: { type: object, properties: { id: { type: string, pattern: "^p" } } }
  posts.remove:
    kind: call
    description: Remove one post.
`;
const after = `hooks:
  posts.list:
    kind: call
    description: List the posts.
  posts.get:
    kind: call
    description: Fetch one post.
    deprecated: "Use <b>list</b> | *search*.\\n::error::\\e[2J"
    input: { type: object, properties: { id: { type: string, pattern: "^q" } } }
`;

let project;
const git = (...args) =>
  execFileSync(
    "git",
    [
      "-c",
      "user.name=Maintainer",
      "-c",
      "user.email=maintainer@example.com",
      "-c",
      "commit.gpgsign=false",
      ...args,
    ],
    { cwd: project.root },
  );
const run = (old, more = {}) => diff({ old, cwd: project.path("app"), ...more });
const rulesOf = ({ changes }) => changes.map(({ rule }) => rule);
const expected = [
  "hook-removed",
  "constraint-tightened",
  "hook-deprecated",
  "constraint-loosened",
  "hook-added",
];

beforeAll(async () => {
  project = createProject({
    "app/hookspec.config.yaml": "spec: my hooks\n",
    "app/my hooks/catalog.yaml": header("1.0.0"),
    "app/my hooks/README.md": "Not a catalog.",
    "shared/pösts.yaml": before,
  });
  symlinkSync("../../shared", project.path("app/my hooks/linked"));
  await project.generate({ cwd: project.path("app"), outputs: ["catalog"] });
  git("init", "--quiet");
  git("add", "app", "shared");
  git("commit", "--quiet", "--message", "Add the catalog");
  git("branch", "v1;$(id>touched)");
  project.write({ "shared/pösts.yaml": after, "app/my hooks/catalog.yaml": header("1.1.0") });
});

describe("the old side", () => {
  test.each(["git:HEAD", "git:HEAD:my hooks", "git:HEAD:generated/catalog.json", "generated/catalog.json"])(
    "can be %s",
    async (old) => {
      expect(rulesOf(await run(old))).toEqual(expected);
    },
  );

  test("can be the later one", async () => {
    expect(rulesOf(await run("my hooks", { new: "git:HEAD" }))[0]).toBe("hook-removed");
  });

  test("is a ref and never shell text", async () => {
    expect(rulesOf(await run("git:v1;$(id>touched)"))).toEqual(expected);
    expect(Object.keys(project.snapshot()).filter((name) => /^(app\/.*)?touched$/.test(name))).toEqual([]);
  });

  test.each([
    ["git:--output=touched", '"--output=touched" is not the name of a revision.'],
    ["git:", '"" is not the name of a revision.'],
    ["git:HEAD\nHEAD", '"HEAD\\nHEAD" is not the name of a revision.'],
    ["git:nowhere", 'The repository has no revision "nowhere".'],
    ["git:HEAD:moved", "HEAD has no app/moved."],
  ])("is refused as %j", async (old, message) => {
    expect(await run(old)).toMatchObject({
      ok: false,
      changes: [],
      diagnostics: [{ code: "unreadable-revision", message }],
    });
  });

  test("cannot be in git outside a repository", async () => {
    const { root } = createProject({ "spec/hooks.yaml": header("1.0.0") + before });
    const { diagnostics } = await diff({ old: "git:HEAD", cwd: root });
    expect(diagnostics).toMatchObject([
      { code: "unreadable-revision", message: expect.stringContaining("git says: ") },
    ]);
  });
});

describe("a catalog.json is refused", () => {
  test.each([
    ["from a newer hookspec", (model) => (model.format = 2), "newer-catalog-json", "format 2"],
    ["without its hooks", (model) => delete model.hooks, "damaged-catalog-json", "/hooks is required"],
    [
      "with an unknown kind",
      (model) => (model.hooks[0].kind = "event"),
      "damaged-catalog-json",
      "/hooks/0/kind",
    ],
    [
      "with a hook twice",
      (model) => model.hooks.push(model.hooks[0]),
      "damaged-catalog-json",
      "posts.get twice",
    ],
    [
      "with a dangling reference",
      (model) => (model.hooks[0].input = { $ref: "Gone" }),
      "damaged-catalog-json",
      '"Gone"',
    ],
    [
      "with a broken keyword",
      (model) => (model.hooks[0].input = { required: 5 }),
      "damaged-catalog-json",
      "required",
    ],
    [
      "with a schema in another dialect",
      (model) => (model.hooks[0].input = { properties: { a: { type: [null] } } }),
      "damaged-catalog-json",
      "not as",
    ],
    [
      "with an endless schema",
      (model) => model.schemas.push({ name: "A", schema: { $ref: "A" } }),
      "damaged-catalog-json",
      "for ever",
    ],
  ])("%s", async (_, damage, code, words) => {
    const model = JSON.parse(project.read("app/generated/catalog.json"));
    damage(model);
    project.write({ "app/damaged.json": model });
    expect(await run("damaged.json")).toMatchObject({
      ok: false,
      diagnostics: [{ code, message: expect.stringContaining(words) }],
    });
  });

  test("cut short", async () => {
    project.write({ "app/damaged.json": project.read("app/generated/catalog.json").slice(0, 200) });
    const { ok, diagnostics } = await run("damaged.json");
    expect([ok, diagnostics[0]]).toMatchObject([false, { severity: "error", line: expect.any(Number) }]);
  });
});

describe.concurrent("hookspec diff", () => {
  const cli = (...args) => project.cli(["diff", ...args], { cwd: "app" });

  test("prints who breaks and the version to release, and exits with 1", async () => {
    const { code, stdout } = await cli("git:HEAD");
    expect(code).toBe(1);
    expect(stdout.split("\n")).toEqual([
      "Breaking",
      "  posts.remove [hook-removed] It was removed. Breaks callers.",
      "",
      "Not proved safe",
      "  posts.get [constraint-tightened] input.id went from pattern ^p to pattern ^q. Not proved safe for callers.",
      "",
      "Not breaking",
      "  posts.get [hook-deprecated] It is now deprecated: Use <b>list</b> | *search*. ::error::\ufffd[2J",
      "  posts.get [constraint-loosened] input.id went from pattern ^p to pattern ^q. Affects only the host's handlers.",
      "  posts.list [hook-added] This call is new.",
      "",
      "5 changes, 1 breaking, 1 not proved safe. This calls for a major release: 1.0.0 → 2.0.0.",
      "",
    ]);
  });

  test("names the release that it suggests, before 1.0 too", async () => {
    const catalog = (name) =>
      `hookspec: 1\ninfo: { name: shop, version: 0.1.0 }\nhooks: { ${name}: { kind: call, description: It. } }`;
    const early = createProject({ "old.yaml": catalog("a.get"), "new.yaml": catalog("a.list") });
    const { stdout } = await early.cli(["diff", "old.yaml", "new.yaml"]);
    expect(stdout).toContain("This calls for a minor release: 0.1.0 → 0.2.0.");
  });

  test("exits with 0 when nothing breaks, and gives JSON", async () => {
    const { code, stdout } = await cli("git:HEAD", "generated/catalog.json", "--format", "json");
    expect([code, JSON.parse(stdout)]).toMatchObject([
      0,
      { ok: true, diagnostics: [], changes: [], version: { bump: "none" } },
    ]);
  });

  test("writes a changelog in which the catalog's text stays text", async () => {
    const { stdout } = await cli("git:HEAD", "--format", "markdown");
    expect(stdout.match(/^#.*/gm)).toEqual([
      "## 2.0.0",
      "### Breaking",
      "### Possibly breaking",
      "### Added",
      "### Deprecated",
      "### Changed",
    ]);
    expect(stdout).toContain(
      "- `posts.get`: It is now deprecated: Use &lt;b&gt;list&lt;/b&gt; \\| \\*search\\*.",
    );
    expect(stdout).not.toContain("\u001b");
  });

  test("annotates the hook on GitHub", async () => {
    const { stdout } = await cli("git:HEAD", "--format", "github");
    expect(stdout.trim().split("\n")).toEqual([
      expect.stringMatching(/^::error title=breaking-change::\[hook-removed\] posts.remove/),
      expect.stringMatching(/^::error file=my hooks\/linked\/pösts.yaml,line=5,.*\[constraint-tightened\]/),
    ]);
  });

  test("without an operand is misuse", async () => {
    expect((await cli()).code).toBe(2);
  });
});
