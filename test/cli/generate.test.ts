import * as fs from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { blog, calls } from "../support/catalogs.js";
import { createProject } from "../support/project.js";

let output;
let firstRun;
beforeAll(async () => {
  const project = createProject(blog);
  firstRun = await project.cli(["generate"]);
  output = project.snapshot("generated");
});

/** The project as Git would check it out: the same files, and no cache. */
function clone(convert = (text) => text) {
  const generated = Object.entries(output).map(([path, text]) => [`generated/${path}`, text]);
  const files = [...Object.entries(blog), ...generated].map(([path, text]) => [path, convert(text)]);
  return createProject(Object.fromEntries(files));
}

test("a run writes every output and ends with one line on what changed", () => {
  expect(firstRun).toEqual({
    code: 0,
    stderr: "",
    stdout: expect.stringMatching(/^2 hooks: \d+ files created \(.+s\)\.\n$/),
  });
  const entryPoints = ["types.ts", "client.ts", "server.ts", "openapi.json", "mcp.json", "mcp.portable.json"];
  expect(Object.keys(output)).toEqual(
    expect.arrayContaining([...entryPoints, "docs/README.md", "docs/index.html"]),
  );
  expect(JSON.parse(output["catalog.json"]).hooks).toMatchObject([
    { name: "posts.get" },
    { name: "users.joined" },
  ]);
});

test("on a fresh clone there is no change, and no file is touched", async () => {
  const project = clone();
  const stamps = () =>
    Object.keys(output).map((path) => fs.statSync(project.path(`generated/${path}`)).mtimeMs);
  const before = stamps();
  expect((await project.cli(["generate"])).stdout).toMatch(/^2 hooks: no change to \d+ files/);
  expect(stamps()).toEqual(before);
});

test("five mistakes give five located diagnostics in one run, and the output is untouched", async () => {
  const project = clone();
  project.write({
    "spec/posts.yaml": blog["spec/posts.yaml"]
      .replace("minLength", "minLenght")
      .replace("[posts:read]", "[posts:reed]")
      .replace("output: Post", "output: Psot"),
    "spec/users.yaml": blog["spec/users.yaml"].replace("format: email", "nullable: true"),
    "spec/more.yaml": "hooks:\n  more.run:\n    kind: cal\n    description: Run.\n",
  });
  const before = project.snapshot();
  const { code, stdout, stderr } = await project.cli(["generate"]);
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(stderr.match(/^\S+(?=: error [a-z-]+: )/gm)).toEqual([
    "spec/more.yaml:3:11",
    "spec/posts.yaml:7:30",
    "spec/posts.yaml:12:29",
    "spec/posts.yaml:14:13",
    "spec/users.yaml:5:65",
  ]);
  expect(stderr).toMatch(/\n5 errors\. Nothing was written\.\n$/);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(project.snapshot()).toEqual(before);
});

describe("--check", () => {
  test("passes on a checkout with CRLF line endings", async () => {
    const project = clone((text) => text.replaceAll("\n", "\r\n"));
    expect(await project.cli(["generate", "--check"])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("files up to date"),
    });
  });

  test("names stale, missing and left-over files, exits 1 and writes nothing", async () => {
    const project = clone();
    project.write({ "spec/users.yaml": blog["spec/users.yaml"].replace("users.joined", "members.joined") });
    const before = project.snapshot();
    const { code, stderr } = await project.cli(["generate", "--check"]);
    expect(code).toBe(1);
    expect(stderr).toContain("generated/catalog.json: error output-drift: This file is stale.\n");
    expect(stderr).toContain("generated/docs/members.md: error output-drift: This file is missing.\n");
    expect(stderr).toContain("generated/docs/users.md: error output-drift: This file is left over.\n");
    expect(stderr).not.toContain("mcp.json");
    expect(project.snapshot()).toEqual(before);
  });

  test("sees a tampered file through the cache, and tells tools of it", async () => {
    const project = createProject({ ...blog, "hookspec.config.yaml": "outputs: [catalog]" });
    await project.cli(["generate"]);
    project.write({ "generated/catalog.json": "{}" });
    const json = await project.cli(["generate", "--check", "--format", "json"]);
    expect(JSON.parse(json.stdout)).toMatchObject({
      ok: false,
      updated: ["catalog.json"],
      diagnostics: [{ code: "output-drift", file: "generated/catalog.json" }],
    });
    const github = await project.cli(["generate", "--check", "--format", "github"]);
    expect(github.stdout).toMatch(
      /^::error file=generated\/catalog.json,title=output-drift::This file is stale/,
    );
  });

  test("fails if only the manifest was not committed", async () => {
    const project = clone();
    project.remove("generated/.hookspec-files");
    const { diagnostics } = await project.generate({ check: true });
    expect(diagnostics).toMatchObject([{ file: project.path("generated/.hookspec-files") }]);
  });

  test("cannot be combined with --watch", async () => {
    expect(await createProject(blog).cli(["generate", "--check", "--watch"])).toMatchObject({ code: 2 });
  });
});

test("the bytes do not depend on locale, time zone, file order, working folder or thread", async () => {
  const areas = ["Zeta", "alpha", "Istanbul", "izmir", "aa", "ch", "cz", "item-10", "item-9", "item_1"];
  const catalog = (fileOf) => ({
    ...blog,
    ...Object.fromEntries(areas.map((area, index) => [`spec/${fileOf(index)}.json`, calls(area, 8)])),
  });
  // From the source there is one thread; the built command uses two for a catalog of this size.
  const here = createProject(catalog((index) => `a${index}`));
  const there = createProject(catalog((index) => `z/${areas.length - index}`));
  const env = { LC_ALL: "tr_TR.UTF-8", LANG: "tr_TR.UTF-8", TZ: "Pacific/Kiritimati" };
  const [, run] = await Promise.all([
    here.generate(),
    there.cli(["generate", "..", "--out", "../../other/place", "--no-cache"], { cwd: "spec/z", env }),
  ]);
  expect(run).toMatchObject({ code: 0, stderr: "" });
  expect(there.snapshot("other/place")).toEqual(here.snapshot("generated"));
});
