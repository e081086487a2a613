// Bundles the code that the sandbox needs as text. Done at build time, so that a host installs no bundler or polyfill.
import { readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const guest = "./runtime/sandbox/guest";
const fromCoreJs = (...modules) => modules.map((name) => `core-js/modules/web.${name}.js`);

/** What each script imports. runtime/sandbox/guest/globals.ts asks for them by these names. */
const polyfills = {
  url: fromCoreJs(
    "url",
    "url.can-parse",
    "url.parse",
    "url.to-json",
    "url-search-params",
    "url-search-params.delete",
    "url-search-params.has",
    "url-search-params.size",
  ),
  "structured-clone": fromCoreJs("structured-clone"),
  encoding: [`${guest}/web/encoding.ts`],
  abort: [`${guest}/web/abort.ts`],
  fetch: [`${guest}/web/fetch.ts`],
  subtle: [`${guest}/web/subtle.ts`],
};

async function bundle(contents, options) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    write: false,
    target: "es2023",
    // The package's "sideEffects" would drop a polyfill, which is imported for nothing else.
    ignoreAnnotations: !contents.startsWith("export"),
    ...options,
  });
  return outputFiles[0].text;
}

/** Writes the module that package.json names `#sandbox-bundles`, and gives its path. */
export async function writeSandboxBundles() {
  const inGuest = { format: "iife", minifyWhitespace: true, minifySyntax: true };
  const runtime = await bundle(`export { start } from "${guest}/main.ts";`, {
    ...inGuest,
    globalName: "guest",
  });
  // The script's value is its one function, and it leaves no global behind.
  const scripts = { runtime: `(() => {"use strict";${runtime};return guest.start})()` };
  for (const [name, files] of Object.entries(polyfills)) {
    const code = await bundle(files.map((file) => `import "${file}";`).join(""), {
      ...inGuest,
      minifyIdentifiers: files[0].startsWith("core-js"),
    });
    scripts[name] = `(host) => {${code}}`;
  }
  const worker = await bundle('import "./runtime/sandbox/threads/worker.ts";', { platform: "node" });

  const path = JSON.parse(readFileSync("package.json", "utf8")).imports["#sandbox-bundles"];
  const lines = [
    `/*! The scripts url and structured-clone hold code of core-js.\n\n${readFileSync("node_modules/core-js/LICENSE", "utf8")}*/`,
    `export const scripts = ${JSON.stringify(scripts, null, 2)};`,
    `export const workerScript = ${JSON.stringify(worker)};\n`,
  ];
  writeFileSync(path, lines.join("\n"));
  return path;
}
