// npm run check:install: installs the committed package in empty folders, and follows the manual's tutorials there.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { checkSdk } from "./sdk-check.js";
import { env, follow, repository } from "./tutorial.js";

const scratch = mkdtempSync(join(tmpdir(), "hookspec-install-"));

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
    follow("getting-started.md", source, cwd);
    checkEntryPoints(cwd);
    console.log(
      `Installed from the ${name === "git" ? "git URL" : name}, the getting-started page and every entry point work.`,
    );
  }
  mkdirSync(join(scratch, "sdk"));
  checkSdk(tarball, join(scratch, "sdk"));
  console.log("The SDK page works, and hosts judge older and newer plugins rightly.");
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
