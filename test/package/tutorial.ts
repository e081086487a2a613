import assert from "node:assert/strict";
import { execSync } from "node:child_process";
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

/** Runs lines of shell, until one fails, and gives what they printed. `source` is where hookspec is installed from. */
export function shell(lines: string, cwd: string, source = ""): string {
  const script = lines
    .replace(/\/path\/to\/\S+/g, '"$SOURCE"')
    .trim()
    .replaceAll("\n", " && ");
  return execSync(script, { cwd, env: { ...env, SOURCE: source }, encoding: "utf8", stdio: "pipe" });
}

export function assertPrinted(output: string, expected: string): void {
  assert.ok(squeezed(output).includes(squeezed(expected)), `Expected:\n${expected}\nGot:\n${output}`);
}

/** Follows a page of the manual word for word: it writes the files, runs the commands and checks their output. */
export function follow(page: string, source: string, cwd: string): void {
  let output = "";
  for (const { language, text, file } of samplesIn(join(repository, "docs", page))) {
    if (file) writeFileSync(join(cwd, file), text);
    else if (language === "text") assertPrinted(output, text);
    else output = shell(text, cwd, source);
  }
}
