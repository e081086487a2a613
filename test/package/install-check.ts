// npm run check:install: installs the committed package in empty folders, and follows the getting-started page there.
import assert from "node:assert/strict";
import { execFileSync, execSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { samplesIn } from "../support/samples.js";

const repository = fileURLToPath(new URL("../..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "hookspec-install-"));
const squeezed = (text: string) => text.replace(/\s+/g, " ").trim();

// `npm run` puts this checkout's tools and settings in the environment. A new user has neither.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache)$)/.test(name)),
);
env["PATH"] = env["PATH"]
  ?.split(":")
  .filter((folder) => !folder.includes("node_modules"))
  .join(":");
env["NO_COLOR"] = "1";
delete env["FORCE_COLOR"];

function followGettingStarted(source: string, cwd: string) {
  let output = "";
  for (const { language, text, file } of samplesIn(join(repository, "docs/getting-started.md"))) {
    if (file) writeFileSync(join(cwd, file), text);
    else if (language === "text")
      assert.ok(squeezed(output).includes(squeezed(text)), `Expected:\n${text}\nGot:\n${output}`);
    else {
      const script = text
        .replace(/\/path\/to\/\S+/, '"$SOURCE"')
        .trim()
        .replaceAll("\n", " && ");
      output = execSync(script, { cwd, env: { ...env, SOURCE: source }, encoding: "utf8", stdio: "pipe" });
    }
  }
}

function checkEntryPoints(cwd: string) {
  const run = (code: string) =>
    spawnSync(process.execPath, ["--input-type=module", "-e", code], { cwd, env, encoding: "utf8" });
  for (const peer of ["@libsql/client", "bullmq", "pg"])
    assert.ok(!existsSync(join(cwd, "node_modules", peer)), `${peer} was installed.`);

  const { exports } = JSON.parse(readFileSync(join(repository, "package.json"), "utf8"));
  const entries = Object.keys(exports).filter((entry) => !entry.endsWith(".json"));
  const imports = run(entries.map((entry) => `await import("hookspec${entry.slice(1)}");`).join(""));
  assert.equal(imports.status, 0, imports.stderr);
  assert.match(
    run('await (await import("hookspec/sqlite")).sqliteStore("hooks.db")').stderr,
    /npm install @libsql\/client/,
  );
  assert.match(
    run('await (await import("hookspec/postgres")).postgresStore("postgres://127.0.0.1:1/none")').stderr,
    /npm install bullmq pg/,
  );
}

try {
  const pack = execFileSync("npm", ["pack", "--json", "--pack-destination", scratch], {
    cwd: repository,
    encoding: "utf8",
  });
  const tarball = join(scratch, JSON.parse(pack)[0].filename);
  for (const check of [
    ["publint", "--strict", tarball],
    ["attw", tarball, "--profile", "esm-only", "--format", "ascii"],
  ]) {
    execFileSync("npx", check, { cwd: repository, stdio: "inherit" });
  }
  for (const [name, source] of Object.entries({ tarball, git: `git+${pathToFileURL(repository).href}` })) {
    const cwd = join(scratch, name);
    mkdirSync(cwd);
    followGettingStarted(source, cwd);
    checkEntryPoints(cwd);
    console.log(
      `Installed from the ${name === "git" ? "git URL" : name}, the getting-started page and every entry point work.`,
    );
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
