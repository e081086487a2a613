import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The virtual environment that `npm run check:python` makes. */
export const toolsFolder = fileURLToPath(new URL("../../../.scratch/python", import.meta.url));

/** The interpreter of a virtual environment. */
export const pythonIn = (folder: string) =>
  join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");

/** The interpreter to make a virtual environment with. */
export const basePython = process.env["PYTHON"] ?? "python3";

/** The interpreter that tests and benchmarks use. */
export const python = existsSync(pythonIn(toolsFolder)) ? pythonIn(toolsFolder) : basePython;

/** Why that interpreter cannot run the generated package and its tests, if it cannot. */
export function pythonProblem(): string | undefined {
  const script = `import importlib.util as u
print(", ".join(n for n in ("httpx", "pydantic", "pytest", "standardwebhooks", "uvicorn") if not u.find_spec(n)))`;
  const { status, stdout } = spawnSync(python, ["-c", script], { encoding: "utf8" });
  if (status !== 0) return `${python} does not run. Install Python 3.10 or later`;
  return stdout.trim()
    ? `${python} lacks ${stdout.trim()}. \`npm run check:python\` installs them`
    : undefined;
}
