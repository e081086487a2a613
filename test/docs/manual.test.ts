import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { lint } from "hookspec";
import { describe, expect, test } from "vitest";
import { createProject, repository } from "../support/project.js";
import { samplesIn } from "../support/samples.js";

const manual = readdirSync(join(repository, "docs")).filter((name) => name.endsWith(".md"));
const pages = [
  "README.md",
  "CONTRIBUTING.md",
  "examples/README.md",
  ...manual.map((name) => `docs/${name}`),
].map((page) => join(repository, page));

describe("the manual's samples", () => {
  // Those of the tutorials belong to the projects that they make, and the `check:` commands run them there.
  const samples = pages
    .filter((page) => !/(getting-started|forms-tutorial|sdk|frameworks|libraries)\.md$/.test(page))
    .flatMap((page) =>
      samplesIn(page).map((sample, index) => ({ ...sample, page: basename(page, ".md"), index })),
    );
  const scripts = samples
    .filter(({ language }) => language === "ts")
    .map((sample) => ({ ...sample, file: sample.file ?? `${sample.page}-${sample.index}.ts` }));

  const project = createProject(Object.fromEntries(scripts.map(({ file, text }) => [file, text])));
  cpSync(join(repository, "generated"), project.path("generated"), { recursive: true });
  for (const name of ["@opentelemetry", "standardwebhooks", "tsx"]) {
    symlinkSync(join(repository, "node_modules", name), project.path(`node_modules/${name}`), "junction");
  }

  test("compile against the reference catalog", async () => {
    expect(scripts.length).toBeGreaterThan(25);
    expect(await project.tsc({ types: ["node"] })).toEqual([]);
  });

  test("run, where they need no server", async () => {
    const runnable = scripts.filter(({ page }) =>
      [
        "README",
        "kinds",
        "permissions",
        "host",
        "plugins",
        "tasks",
        "lifecycle",
        "settings",
        "versions",
      ].includes(page),
    );
    project.write({ "all.ts": runnable.map(({ file }) => `await import("./${file}");`).join("\n") });
    const { code, stdout, stderr } = await project.node(["--import", "tsx", "--test-reporter=tap", "all.ts"]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(stdout).toContain("# pass 1");
  });

  test("that are whole catalogs lint without a word", async () => {
    const catalogs = samples.filter(
      ({ language, text }) => language === "yaml" && /^hookspec: 1$/m.test(text),
    );
    expect(catalogs.length).toBeGreaterThan(0);
    for (const { text } of catalogs) {
      expect((await lint({ cwd: createProject({ "spec/hooks.yaml": text }).root })).diagnostics).toEqual([]);
    }
  });
});

test("every link leads to a file, and to its heading", () => {
  const anchorsOf = (file) =>
    [...readFileSync(file, "utf8").matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].flatMap(
      ([link, path, anchor]) => {
        const file = path ? join(dirname(page), path) : page;
        return existsSync(file) && (!anchor || anchorsOf(file).includes(anchor))
          ? []
          : [`${relative(repository, page)}: ${link}`];
      },
    ),
  );
  expect(broken).toEqual([]);
});

test("the README lists every page", () => {
  const readme = readFileSync(join(repository, "README.md"), "utf8");
  expect(manual.filter((name) => !readme.includes(`(docs/${name})`))).toEqual([]);
});
