import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "vitest";
import { env, repository } from "../../package/tutorial.js";

/** Runs a program. It resolves whatever the exit code. */
function run(cwd: string, program: string, args: string[]) {
  return new Promise<{ code: number | null; output: string }>((resolve) => {
    const child = execFile(program, args, { cwd, env, maxBuffer: 2 ** 28 }, (_, stdout, stderr) =>
      resolve({ code: child.exitCode, output: stdout + stderr }),
    );
  });
}

async function npm(cwd: string, ...args: string[]) {
  const { code, output } = await run(cwd, "npm", args);
  if (code !== 0) throw new Error(output);
}

/** Installs both packed packages and the pinned libraries in a temporary folder. It gives a maker of projects there. */
export async function install() {
  const root = mkdtempSync(join(tmpdir(), "hookspec-interop-"));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  const dependencies = JSON.parse(readFileSync(new URL("libraries.json", import.meta.url), "utf8"));
  writeFileSync(join(root, "package.json"), JSON.stringify({ private: true, dependencies }));
  await npm(repository, "pack", "--pack-destination", root);
  await npm(repository, "run", "pack:runtime", "--", "--pack-destination", root);
  const tarballs = readdirSync(root).flatMap((name) => (name.endsWith(".tgz") ? `./${name}` : []));
  await npm(root, "install", "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund", ...tarballs);

  return function projectOf(files: Record<string, string | object>) {
    const folder = mkdtempSync(join(root, "project-"));
    for (const [name, content] of Object.entries({ "package.json": { type: "module" }, ...files })) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
    }
    return {
      path: (name: string) => join(folder, name),
      require: createRequire(join(folder, "package.json")),
      /** Runs an installed command. */
      run: (command: string, ...args: string[]) =>
        run(folder, join(root, "node_modules/.bin", command), args),
      node: (...args: string[]) => run(folder, process.execPath, args),
    };
  };
}
