import { fileURLToPath } from "node:url";
import { build, type BuildOptions } from "esbuild";

const root = fileURLToPath(new URL("../../..", import.meta.url));

/** Bundles a module that is given as text. Its imports start at the repository, and `hookspec/x` is the source. */
export async function bundle(contents: string, options: BuildOptions = {}): Promise<string> {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root, loader: "ts" },
    alias: { hookspec: `${root}runtime` },
    bundle: true,
    format: "esm",
    platform: "browser",
    logLevel: "silent",
    ...options,
    write: false,
  });
  return outputFiles[0]!.text;
}

/** The same for Node. */
export function bundleForNode(contents: string): Promise<string> {
  const js = 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);';
  return bundle(contents, { platform: "node", banner: { js } });
}
