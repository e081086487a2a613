// Bundles the console's page into one module of text, so that a host needs neither Preact nor a file system to serve it.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const source = join("runtime", "console", "page");
const read = (path) => readFileSync(path, "utf8");
const digestOf = (text) => createHash("sha256").update(text).digest("base64");

/** Writes the module unless it is up to date. Run it in the repository's root. */
export async function buildConsolePage() {
  const target = join(JSON.parse(read("package.json")).imports["#console-page"]);
  const own = readdirSync(source, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  const inputs = [...own.sort(), "scripts/console-page.js", "node_modules/preact/package.json"];
  const stamp = `// Built from ${digestOf(inputs.map(read).join("\0"))}\n`;
  if (existsSync(target) && read(target).startsWith(stamp)) return;

  const { build } = await import("esbuild");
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
  writeFileSync(target, `${stamp}export const page = ${JSON.stringify(page)};\n`);
}
