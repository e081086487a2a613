import assert from "node:assert/strict";
import { copyFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { samplesIn } from "../support/samples.js";
import { loaders } from "./installed-package.js";
import { repository, shell } from "./tutorial.js";

const page = readFileSync(join(repository, "docs/sandbox.md"), "utf8");
const [installTools, pack] = Array.from(page.matchAll(/^\$ (.+)$/gm), ([, command]) => command!);
const installEngine = /`(npm install [^`]+)`/.exec(page)![1]!;

/** A host with one hook. It prints the slug that the packed plugin gives, or why it could not. */
const hostScript = (load: (entry: string) => string) => `(async () => {
  const [{ startHost }, { filter }] = [await ${load("runtime")}, await ${load("features")}];
  const { sandboxedPlugin } = await ${load("sandbox")};
  const input = { acceptsMissing: true, issuesIn() {} };
  const settings = { permissions: { invoke: [], handle: [] }, priority: 100, timeout: 0, errorPolicy: "abort" };
  const hooks = [{ name: "content:beforeSave", kind: "filter", value: "content", description: "", input, ...settings }];
  const catalog = { format: 1, name: "reference", version: "1.0.0", capabilities: [], hooks, features: { filter } };
  const host = await startHost(catalog, { plugins: [await sandboxedPlugin("slugs.plugin.json")] });
  return (await host.invoke("content:beforeSave", { content: { title: "Hello World" }, isNew: true })).slug;
})().then(console.log, ({ message }) => console.log(message));`;

/** An author packs a plugin as the sandbox's page says, and a host runs it from either package, however that is loaded. */
export function checkSandbox(
  tarballs: Record<"hookspec" | "hookspec-runtime", string>,
  scratch: string,
): void {
  const folderOf = (name: string) => join(scratch, name);
  for (const [name, tarball] of Object.entries(tarballs)) {
    mkdirSync(folderOf(name), { recursive: true });
    writeFileSync(join(folderOf(name), "package.json"), '{ "type": "module" }');
    shell(`npm install --no-audit --no-fund "${tarball}"`, folderOf(name));
  }

  const author = folderOf("hookspec");
  const plugin = samplesIn(join(repository, "docs/plugins.md")).find(({ file }) => file === "slugs.ts")!;
  writeFileSync(join(author, "slugs.ts"), plugin.text);
  cpSync(join(repository, "generated"), join(author, "generated"), { recursive: true });
  assert.ok(shell(`${pack} 2>&1 || true`, author).includes(installTools!));
  shell(installTools!, author);
  assert.match(shell(pack!, author), /^Packed slugs 1\.0\.0/);

  const lean = folderOf("hookspec-runtime");
  copyFileSync(join(author, "slugs.plugin.json"), join(lean, "slugs.plugin.json"));
  const run = (name: string, load: string, flags = "") => {
    writeFileSync(
      join(folderOf(name), "host.cjs"),
      hostScript((entry) => `(${load})("${name}/${entry}")`),
    );
    return shell(`node ${flags} host.cjs`, folderOf(name));
  };
  assert.ok(run("hookspec-runtime", "require").includes(`Run: ${installEngine}`));
  shell(installEngine, lean);

  for (const name of Object.keys(tarballs)) {
    for (const [flags, load] of Object.values(loaders))
      assert.match(run(name, load!, flags), /^hello-world$/m);
    const stdin = {
      contents: hostScript((entry) => `import("${name}/${entry}")`),
      resolveDir: folderOf(name),
    };
    buildSync({
      stdin,
      bundle: true,
      platform: "node",
      logLevel: "error",
      outfile: join(folderOf(name), "bundle.cjs"),
    });
    assert.match(shell("node bundle.cjs", folderOf(name)), /^hello-world$/m);
  }
}
