import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { blog, calls } from "../support/catalogs.js";
import { cliPath, createProject } from "../support/project.js";

const soon = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

async function watching(files = {}) {
  const project = createProject({ ...blog, "hookspec.config.yaml": "outputs: [catalog]", ...files });
  const child = spawn(process.execPath, [cliPath, "generate", "--watch"], { cwd: project.root });
  const closed = once(child, "close");
  onTestFinished(async () => {
    child.kill();
    await closed;
  });
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (log += chunk));
  const says = async (text) => {
    await soon(() => expect(log).toContain(text));
    log = "";
  };
  const holds = (text, file = "generated/catalog.json") =>
    soon(() => expect(project.read(file)).toContain(text));
  return { project, says, holds };
}

test("watch survives a broken edit, and keeps the last good output meanwhile", async () => {
  const { project, says, holds } = await watching();
  await says("2 hooks: 1 file created");
  const before = project.snapshot("generated");
  project.write({ "spec/posts.yaml": "hooks: [unclosed" });
  await says("spec/posts.yaml:1:");
  expect(project.snapshot("generated")).toEqual(before);
  project.write({ "spec/posts.yaml": blog["spec/posts.yaml"].replace("Fetch", "Mended") });
  await holds("Mended");
});

test("watch sees new, deleted and atomically saved files, at any depth", async () => {
  const { project, says, holds } = await watching();
  await says("2 hooks");
  project.write({ "spec/new/deep/more.json": calls("more", 3) });
  await says("5 hooks");
  project.write({ "spec/new/deep/more.json": calls("more", 4) });
  await says("6 hooks");
  project.remove("spec/users.yaml");
  await says("5 hooks");
  fs.renameSync(project.path("spec/new"), project.path("moved-away"));
  await says("1 hook:");
  for (const word of ["Once", "Twice"]) {
    project.write({ "spec/.posts.tmp": blog["spec/posts.yaml"].replace("Fetch", word) });
    fs.renameSync(project.path("spec/.posts.tmp"), project.path("spec/posts.yaml"));
    await holds(word);
  }
  expect(JSON.parse(project.read("generated/catalog.json")).hooks).toMatchObject([{ name: "posts.get" }]);
});

test("watch follows an edit to a configured emitter", async () => {
  const emitter = (text) =>
    `export default { name: "own", emit: () => [{ path: "own.txt", render: () => "${text}" }] };`;
  const { project, holds } = await watching({
    "hookspec.config.yaml": "{ outputs: [catalog], emitters: [tools/own.js] }",
    "tools/own.js": emitter("First"),
  });
  await holds("First", "generated/own.txt");
  project.write({ "tools/own.js": emitter("Second") });
  await holds("Second", "generated/own.txt");
  expect(project.exists("generated/catalog.json")).toBe(true);
});

test("watch outlives the catalog's folder", async () => {
  const { project, says } = await watching();
  await says("2 hooks");
  project.remove("spec");
  await says("Nothing was written");
  project.write({ ...blog, "spec/more.json": calls("more", 1) });
  await says("3 hooks");
  expect(project.read("generated/catalog.json")).toContain("more.c0");
});

test("watch follows the configuration, even from a broken start, and the templates and Prettier settings", async () => {
  const { project, says, holds } = await watching({
    "hookspec.config.yaml": "outputz: []",
    "own/area.hbs": "First",
  });
  await says("config-key");
  project.write({ "hookspec.config.yaml": "{ outputs: [catalog, docs], out: elsewhere, templates: own }" });
  await holds("First", "elsewhere/docs/posts.md");
  project.write({ "own/area.hbs": "Second" });
  await holds("Second", "elsewhere/docs/posts.md");
  project.write({ ".prettierrc": { useTabs: true } });
  await holds('\t"format"', "elsewhere/catalog.json");
  expect(project.exists("generated")).toBe(false);
});

test("watch sees a guide in a new folder", async () => {
  const config = "outputs: [docs]\nguides: guides";
  const { project, says, holds } = await watching({ "hookspec.config.yaml": config, "guides/a.md": "A." });
  await says("2 hooks");
  project.write({ "guides/more/b.md": "First." });
  await holds("First.", "generated/docs/guides/more/b.md");
  project.write({ "guides/more/b.md": "Second." });
  await soon(() => expect(project.read("generated/docs/guides/more/b.md")).toContain("Second."));
});
