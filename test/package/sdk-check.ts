import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { assertPrinted, follow, shell } from "./tutorial.js";

/** Follows the SDK page, which ends with an old plugin on a new host, and then tries the other pairs of versions. */
export function checkSdk(tarball: string, cwd: string): void {
  follow("sdk.md", tarball, cwd);
  const spec = join(cwd, "spec/hooks.yaml");
  const second = readFileSync(spec, "utf8");
  const sdk = (version: string) => join(cwd, `blog-sdk-${version}.tgz`);

  const extra = "  post:viewed: { kind: action, description: A post was read. }\n";
  writeFileSync(spec, second.replace("2.0.0", "1.1.0").replaceAll("postId", "id") + extra);
  shell("npm pkg set version=1.1.0\nnpm pack --pack-destination ..", join(cwd, "sdk"));

  let release = 1;
  function packPlugin(sdkVersion: string, hooks: string): string {
    const version = `${++release}.0.0`;
    const source = `import { definePlugin } from "blog-sdk";
      export default definePlugin({ id: "keep-home", version: "${version}", hooks: { ${hooks} } });`;
    writeFileSync(join(cwd, "plugin/index.ts"), source);
    const dependency = `dependencies.blog-sdk="file:${sdk(sdkVersion)}"`;
    shell(
      `npm install "${sdk(sdkVersion)}"\nnpm pkg set version=${version} ${dependency}\nnpm pack --pack-destination ..`,
      join(cwd, "plugin"),
    );
    return join(cwd, `keep-home-${version}.tgz`);
  }
  const run = (sdkVersion: string, plugin: string) =>
    shell(`npm install "${sdk(sdkVersion)}" "${plugin}"\nnode main.js`, join(cwd, "host"));
  const denies = "keep-home enabled { allow: false, blockedBy: 'keep-home' }";

  // A compatible minor, each way.
  assertPrinted(run("1.1.0", join(cwd, "keep-home-1.0.0.tgz")), denies);
  const minor = packPlugin(
    "1.1.0",
    '"post:beforeDelete": ({ id }) => id !== "home", "post:viewed": { optional: true, handler() {} }',
  );
  assertPrinted(run("1.0.0", minor), denies);

  // A new plugin on an old host.
  const output = run("1.0.0", packPlugin("2.0.0", '"post:beforeDelete": ({ postId }) => postId !== "home"'));
  assertPrinted(
    output,
    "post:beforeDelete, which differs between the plugin's catalog, blog 2.0.0, and this host's, blog 1.0.0",
  );
  assertPrinted(output, "PluginUnavailable");

  // A major in which the plugin's own hooks did not change.
  assertPrinted(
    run("2.0.0", packPlugin("1.0.0", '"post:title": (title) => title.trim()')),
    "keep-home enabled { allow: true }",
  );

  // The same plugin from its own folder, where it has a hookspec of its own too.
  const apart = `import { createHost } from "blog-sdk"; import plugin from "../plugin/index.js";
    console.log(await (await createHost({ plugins: [plugin] })).invoke("post:title", " Trimmed "), "end");`;
  writeFileSync(join(cwd, "host/apart.js"), apart);
  assertPrinted(shell("node apart.js", join(cwd, "host")), "Trimmed end");
}
