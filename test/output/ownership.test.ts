import * as fs from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { blog } from "../support/catalogs.js";
import { createProject } from "../support/project.js";

vi.mock("node:fs", async (original) => {
  const real = await original<typeof fs>();
  return { ...real, renameSync: vi.fn(real.renameSync) };
});

/** Options that write exactly these files. */
const only = (files: Record<string, string>) => ({
  outputs: [],
  emitters: [
    {
      name: "notes",
      emit: () => Object.entries(files).map(([path, text]) => ({ path, render: () => text })),
    },
  ],
});
const problems = ({ diagnostics }) => diagnostics.map(({ code }) => code);

describe("only files that the generator wrote are replaced or removed", () => {
  test("a renamed namespace takes its old files with it, and leaves the user's, even with --out .", async () => {
    const mine = { "README.md": "Mine.\n", "docs/guide.md": "Mine too.\n", "src/users.ts": "export {};\n" };
    const project = createProject({ ...blog, ...mine });
    await project.generate({ out: "." });
    project.write({ "spec/users.yaml": blog["spec/users.yaml"].replace("users.joined", "members.joined") });
    const { removed, created } = await project.generate({ out: "." });

    expect(removed).toContain("docs/users.md");
    expect(created).toEqual(removed.map((path) => path.replace("users", "members")));
    const files = project.snapshot();
    expect(files).toMatchObject(mine);
    expect(Object.keys(files).filter((path) => path.includes("users"))).toEqual([
      "spec/users.yaml",
      "src/users.ts",
    ]);
  });

  test("a folder goes with its last file, unless the user has put something in it", async () => {
    const project = createProject(blog);
    await project.generate(only({ "a/deep/1.txt": "1", "b/2.txt": "2" }));
    project.write({ "generated/b/mine.txt": "mine" });
    await project.generate(only({}));
    expect(fs.readdirSync(project.path("generated"), { recursive: true })).toEqual([
      ".hookspec-files",
      "b",
      "b/mine.txt",
    ]);
  });

  test.each([
    ["a file at its path", "generated/a/1.txt"],
    ["a folder at its path", "generated/a/1.txt/inner"],
    ["a file where its folder goes", "generated/a"],
    ["a file where the output folder goes", "generated"],
  ])("a file is not written over %s", async (_, path) => {
    const project = createProject({ ...blog, [path]: "mine" });
    const before = project.snapshot();
    const result = await project.generate(only({ "0.txt": "0", "a/1.txt": "1" }));
    expect(problems(result)).toEqual(["output-in-the-way"]);
    expect(project.snapshot()).toEqual(before);
  });

  test("a generated file that was edited is restored", async () => {
    const project = createProject(blog);
    await project.generate(only({ "1.txt": "1" }));
    project.write({ "generated/1.txt": "edited" });
    expect(await project.generate(only({ "1.txt": "1" }))).toMatchObject({ updated: ["1.txt"] });
    expect(project.read("generated/1.txt")).toBe("1");
  });

  test("a left-over file that was edited becomes the user's, with one warning", async () => {
    const project = createProject(blog);
    await project.generate(only({ "1.txt": "1" }));
    project.write({ "generated/1.txt": "edited" });
    expect(problems(await project.generate(only({})))).toEqual(["edited-output"]);
    expect(problems(await project.generate(only({})))).toEqual([]);
    expect(project.read("generated/1.txt")).toBe("edited");
  });

  test("without the manifest, files that are already right are adopted", async () => {
    const project = createProject(blog);
    await project.generate(only({ "1.txt": "1" }));
    const before = project.snapshot();
    project.remove("generated/.hookspec-files");
    expect(await project.generate(only({ "1.txt": "1" }))).toMatchObject({ ok: true, unchanged: ["1.txt"] });
    expect(project.snapshot()).toEqual(before);
  });

  test("a manifest with a merge conflict still knows both sides' files", async () => {
    const project = createProject(blog);
    await project.generate(only({ "ours.txt": "1" }));
    const ours = project.read("generated/.hookspec-files");
    await project.generate(only({ "theirs.txt": "2" }));
    const theirs = project.read("generated/.hookspec-files");
    project.write({
      "generated/ours.txt": "1",
      "generated/.hookspec-files": `<<<<<<< HEAD\n${ours}=======\n${theirs}>>>>>>> topic\n`,
    });
    expect(await project.generate(only({}))).toMatchObject({ removed: ["ours.txt", "theirs.txt"] });
  });

  test("a tampered manifest reaches nothing outside the folder, even with the right hash", async () => {
    const project = createProject({ ...blog, "outside/1.txt": "1", "generated/mine.txt": "mine" });
    await project.generate(only({ "1.txt": "1" }));
    fs.symlinkSync(project.path("outside"), project.path("generated/link"));
    const [hash] = /^\w+/m.exec(project.read("generated/.hookspec-files"))!;
    const paths = ["../outside/1.txt", project.path("outside/1.txt"), "link/1.txt", "link", "mine.txt", "."];
    project.write({ "generated/.hookspec-files": paths.map((path) => `${hash} ${path}\n`).join("") });

    expect(await project.generate(only({}))).toMatchObject({ ok: true, removed: [] });
    expect(project.snapshot()).toMatchObject({ "outside/1.txt": "1", "generated/mine.txt": "mine" });
  });

  test.each(["a", "a/1.txt", ".hookspec-files"])("nothing is written through a link at %s", async (path) => {
    const project = createProject({ ...blog, "outside/a/1.txt": "mine", "outside/.hookspec-files": "mine" });
    await project.generate(only({ "a/1.txt": "1" }));
    project.remove(`generated/${path}`);
    fs.symlinkSync(project.path(`outside/${path}`), project.path(`generated/${path}`));
    const before = project.snapshot();
    const { diagnostics } = await project.generate(only({ "a/1.txt": "1", "2.txt": "2" }));
    expect(diagnostics).toMatchObject([{ message: expect.stringContaining("a symbolic link") }]);
    expect(project.snapshot()).toEqual(before);
  });

  test("the output folder itself may be a link", async () => {
    const project = createProject({ ...blog, "elsewhere/mine.txt": "mine" });
    fs.symlinkSync(project.path("elsewhere"), project.path("generated"));
    await project.generate(only({ "1.txt": "1" }));
    expect(project.read("elsewhere/1.txt")).toBe("1");
  });

  test("an emitter's path must stay inside the folder, be portable and be its own", async () => {
    const project = createProject(blog);
    const bad = [
      "../x",
      "a/../../x",
      project.path("x"),
      "C:/x",
      "a\\b",
      "",
      "a//b",
      "x.",
      "a\nb",
      ".git/config",
    ];
    const taken = [".hookspec-files", "catalog.json", "Catalog.JSON", "catalog.json/x", "folder"];
    const files = Object.fromEntries(["folder/fine.txt", ...bad, ...taken].map((path) => [path, "x"]));
    const before = project.snapshot();
    const result = await project.generate({ ...only(files), outputs: ["catalog"] });
    expect(problems(result)).toEqual([...bad, ...taken].map(() => "output-path"));
    expect(project.snapshot()).toEqual(before);
  });

  test("an output folder inside the catalog is refused, since it would be read back", async () => {
    const project = createProject(blog);
    expect(problems(await project.generate({ out: "spec/out" }))).toEqual(["output-in-catalog"]);
  });
});

describe("a failed run changes nothing", () => {
  test("when an emitter throws after others have rendered", async () => {
    const project = createProject(blog);
    const render = () => Promise.reject(new Error("out of ink"));
    const emitters = [{ name: "printer", emit: () => [{ path: "page.txt", render }] }];
    const { diagnostics } = await project.generate({ outputs: ["catalog"], emitters });
    expect(diagnostics).toMatchObject([
      { code: "emitter-failed", message: 'The "printer" output failed: out of ink' },
    ]);
    expect(project.exists("generated")).toBe(false);
  });

  test.each([0, 1, 2, 3, 4])("when the disk fails after %i of the moves", async (moves) => {
    const project = createProject(blog);
    await project.generate(only({ "kept.txt": "old", "old/gone.txt": "old" }));
    const listing = () => fs.readdirSync(project.path("generated"), { recursive: true });
    const before = [project.snapshot(), listing()];

    const rename = vi.mocked(fs.renameSync);
    for (let move = 0; move < moves; move++) rename.mockImplementationOnce(rename.getMockImplementation()!);
    rename.mockImplementationOnce(() => {
      throw Object.assign(new Error("EIO: i/o error, rename"), { syscall: "rename" });
    });
    const result = await project.generate(
      only({ "kept.txt": "new", "new/deep/1.txt": "1", "new/2.txt": "2" }),
    );
    expect(problems(result)).toEqual(["file-system"]);
    expect([project.snapshot(), listing()]).toEqual(before);
  });
});
