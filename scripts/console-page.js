// Bundles the console's page into one module of text, so that a host needs neither Preact nor a file system to serve it.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const source = join("runtime", "console", "page");
const read = (path) => readFileSync(path, "utf8");
const digestOf = (text) => createHash("sha256").update(text).digest("base64");

/** Writes the module that package.json names `#console-page`, and gives its path. */
export async function writeConsolePage() {
  const bundled = async (entry, banner = {}) => {
    const options = { bundle: true, minify: true, format: "esm", target: "es2022", write: false, banner };
    return (await build({ entryPoints: [join(source, entry)], ...options })).outputFiles[0].text;
  };
  const licence = `/*! Includes Preact.\n${read("node_modules/preact/LICENSE").replaceAll("\r", "")}*/`;
  const [script, style] = await Promise.all([
    bundled("main.tsx", { js: licence }),
    bundled("styles/index.css"),
  ]);
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Console</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript>The console needs JavaScript.</noscript>
<div id="app"></div>
<script type="module">${script}</script>
</body>
</html>
`;
  const page = { html, scriptHash: digestOf(script), styleHash: digestOf(style) };
  const path = JSON.parse(read("package.json")).imports["#console-page"];
  writeFileSync(path, `export const page = ${JSON.stringify(page)};\n`);
  return path;
}
