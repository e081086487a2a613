// Installs the pinned Python tools, lints all Python in the repository, and runs every test that needs Python.
// PYTHON names the interpreter.
import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { basePython, pythonIn, toolsFolder } from "./interpreter.js";

process.chdir(fileURLToPath(new URL("../../..", import.meta.url)));
// Here a suite that cannot run fails.
process.env["CI"] = "true";

const run = (program: string, ...args: string[]) => execFileSync(program, args, { stdio: "inherit" });
const tool = (...args: string[]) => run(pythonIn(toolsFolder), "-m", ...args);
const versionOf = (program: string) => spawnSync(program, ["--version"], { encoding: "utf8" }).stdout;

const version = versionOf(basePython);
if (!version) {
  console.error(`${basePython} does not run. Install Python 3.10 or later, or name it in PYTHON.`);
  process.exit(1);
}
console.log(version.trim());
if (versionOf(pythonIn(toolsFolder)) !== version) run(basePython, "-m", "venv", "--clear", toolsFolder);
tool(
  "pip",
  "install",
  "--quiet",
  "--disable-pip-version-check",
  "-r",
  "test/languages/python/requirements.txt",
);

tool("ruff", "check", ".");
tool("ruff", "format", "--check", ".");
tool("mypy", "--strict", "--cache-dir=.scratch/mypy", "generator/emit/python/package");
for (const mode of ["test", "check"])
  run(
    process.execPath,
    "node_modules/vitest/vitest.mjs",
    "run",
    "--mode",
    mode,
    "--maxWorkers",
    "2",
    "test/languages/python",
  );
