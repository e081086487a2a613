// Brings a checkout up to date: installs the dependencies if they are missing, and builds dist/ if it is stale.
import { execFileSync, execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

// `npm pack --json` and the commands that follow this script own stdout.
const stdio = ["ignore", 2, 2];
const read = (path) => (existsSync(path) ? readFileSync(path, "utf8") : undefined);
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();

function install() {
  const { dependencies, devDependencies } = JSON.parse(read("package.json"));
  const { packages } = JSON.parse(read("package-lock.json") ?? '{ "packages": {} }');
  const isCurrent = (name) => {
    const manifest = read(`node_modules/${name}/package.json`);
    const locked = packages[`node_modules/${name}`]?.version;
    return manifest !== undefined && (locked === undefined || JSON.parse(manifest).version === locked);
  };
  if (Object.keys({ ...dependencies, ...devDependencies }).every(isCurrent)) return;
  execSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", { stdio });
}

async function build() {
  const sources = [...filesIn("generator"), ...filesIn("runtime")];
  const hash = createHash("sha256");
  for (const path of [
    ...sources,
    ...filesIn("scripts"),
    "package.json",
    "catalog.schema.json",
    "tsconfig.json",
    "tsconfig.build.json",
  ])
    hash.update(`${path}\0${read(path)}\0`);
  const stamp = hash.digest("hex");
  if (read("dist/.stamp") === stamp) return;

  // The console's page is bundled, and none of its files is shipped as it is.
  const modules = sources.filter((path) => !path.startsWith(join("runtime", "console", "page", "/")));
  const compiled = modules
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) => ["js", "d.ts"].map((extension) => join("dist", path.replace(/ts$/, extension))));
  // An incremental build does not notice an output that has gone.
  const buildInfo = join("dist", ".tsbuildinfo");
  if (!compiled.every((path) => existsSync(path))) rmSync(buildInfo, { force: true });
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio });

  const assets = modules.filter((path) => !path.endsWith(".ts"));
  for (const path of assets) cpSync(path, join("dist", path));
  // It needs Ajv, which may have been installed only now.
  const { formatValidator } = await import("./format-validator.js");
  const validator = join(JSON.parse(read("package.json")).imports["#format-validator"]);
  writeFileSync(validator, formatValidator());
  const page = join(await (await import("./console-page.js")).writeConsolePage());
  const bundles = join(await (await import("./sandbox-bundles.js")).writeSandboxBundles());
  const wanted = new Set([
    buildInfo,
    validator,
    page,
    bundles,
    ...compiled,
    ...assets.map((path) => join("dist", path)),
  ]);
  for (const path of filesIn("dist")) if (!wanted.has(path)) rmSync(path, { force: true });
  await (await import("./commonjs.js")).buildCommonJs();
  chmodSync("dist/generator/cli/main.js", 0o755);
  writeFileSync("dist/.stamp", stamp);
}

install();
await build();
