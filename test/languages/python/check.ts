// Installs the pinned Python tools, lints all Python in the repository, and runs the checks that take too long for `npm test`.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { basePython, pythonIn, toolsFolder } from "./interpreter.js";

process.chdir(fileURLToPath(new URL("../../..", import.meta.url)));

const run = (program: string, ...args: string[]) => execFileSync(program, args, { stdio: "inherit" });
const tool = (...args: string[]) => run(pythonIn(toolsFolder), "-m", ...args);

if (!existsSync(pythonIn(toolsFolder))) run(basePython, "-m", "venv", toolsFolder);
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
run(
  process.execPath,
  "node_modules/vitest/vitest.mjs",
  "run",
  "--mode",
  "check",
  "--maxWorkers",
  "2",
  "test/languages/python",
);
