import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { describe, it } from "vitest";
import { python, pythonProblem } from "./interpreter.js";

const problem = pythonProblem();

/** A suite that needs Python. Without it, the suite is skipped and says why, or fails if `CI` is set. */
export function describeWithPython(title: string, suite: () => void): void {
  // oxlint-disable vitest/valid-title, vitest/valid-describe-callback, vitest/expect-expect, vitest/no-disabled-tests, vitest/no-conditional-tests
  if (problem === undefined) {
    describe(title, { timeout: 600_000 }, suite);
  } else if (process.env["CI"]) {
    it(title, () => {
      throw new Error(`CI must run the Python tests, but ${problem}.`);
    });
  } else {
    process.stderr.write(`Skipping "${title}": ${problem}.\n`);
    describe.skip(title, suite);
  }
}

/** A path in this folder. */
export const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** Runs Python, and gives what it printed. It throws that if the program fails. */
export function runPython(args: string[], cwd: string, { env = {}, input = "", program = python } = {}) {
  const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 2 ** 28 };
  return new Promise<string>((resolve, reject) => {
    const child = execFile(program, args, options, (error, stdout, stderr) =>
      error
        ? reject(new Error(`python ${args.join(" ")} failed:\n${(stdout + stderr).slice(-12_000)}`))
        : resolve(stdout),
    );
    child.stdin?.on("error", () => {}).end(input);
  });
}

/** Runs ruff's linter, its formatter's check and `mypy --strict`, and gives the last line of each. */
export async function lint(cwd: string, paths = ["."], env = {}) {
  const cache = `--cache-dir=${here("../../../.scratch/mypy")}`;
  const commands = [
    ["ruff", "check", "--no-cache"],
    ["ruff", "format", "--no-cache", "--check"],
    ["mypy", "--strict", cache],
  ];
  const summaries: string[] = [];
  for (const command of commands)
    summaries.push((await runPython(["-m", ...command, ...paths], cwd, { env })).trim());
  return summaries.join("\n");
}

/** What `lint` gives for clean code. */
export const clean = /^All checks passed!\n[1-9]\d* files? already formatted\nSuccess: no issues found/;
