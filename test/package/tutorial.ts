import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { samplesIn } from "../support/samples.js";

export const repository = fileURLToPath(new URL("../..", import.meta.url));

const squeezed = (text: string) => text.replace(/\s+/g, " ").trim();

// `npm run` puts this checkout's tools and settings in the environment. A new user has neither.
export const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache)$)/.test(name)),
);
env["PATH"] = env["PATH"]
  ?.split(":")
  .filter((folder) => !folder.includes("node_modules"))
  .join(":");
env["NO_COLOR"] = "1";
delete env["FORCE_COLOR"];

/** Writes the tarballs of both packages into a folder, and gives their paths. */
export function packBoth(folder: string): { whole: string; runtime: string } {
  const pack = (...command: string[]) => {
    const report = execFileSync("npm", [...command, "--json", "--pack-destination", folder], {
      cwd: repository,
      encoding: "utf8",
    });
    return join(folder, JSON.parse(report)[0].filename);
  };
  return { whole: pack("pack"), runtime: pack("run", "--silent", "pack:runtime", "--") };
}

/** Runs lines of shell, until one fails, and gives what they printed. `source` is where hookspec is installed from. */
export function shell(lines: string, cwd: string, source = "", more: NodeJS.ProcessEnv = {}): string {
  const script = lines
    .replace(/\/path\/to\/(hookspec-runtime\S+)/g, '"$(dirname "$SOURCE")/$1"')
    .replace(/\/path\/to\/\S+/g, '"$SOURCE"')
    .trim()
    .replaceAll("\n", " && ");
  const { status, stdout, stderr } = spawnSync(script, {
    cwd,
    env: { ...env, ...more, SOURCE: source },
    encoding: "utf8",
    shell: true,
    timeout: 1_200_000,
  });
  assert.equal(status, 0, `This failed:\n${lines}\n${stdout}\n${stderr}`);
  return stdout;
}

export function assertPrinted(output: string, expected: string): void {
  assert.ok(squeezed(output).includes(squeezed(expected)), `Expected:\n${expected}\nGot:\n${output}`);
}

/** Follows a page of the manual word for word: it writes the files, runs the commands and checks their output. */
export function follow(page: string, source: string, cwd: string, more?: NodeJS.ProcessEnv): void {
  let output = "";
  for (const { language, text, file } of samplesIn(join(repository, "docs", page))) {
    if (file) writeFileSync(join(cwd, file), text);
    else if (language === "text") assertPrinted(output, text);
    else output = shell(text, cwd, source, more);
  }
}
