// Runs each generator, and tsc, as its users do: from the command line, in a project of its own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { stringify } from "yaml";
import type { Sample } from "../suite.js";
import { catalogFiles, openapiDocument } from "./synthetic-api.js";

export const repository = fileURLToPath(new URL("../../..", import.meta.url));
const installed = (path: string) => join(repository, "node_modules", path);

export const hookspec = [join(repository, "dist/generator/cli/main.js"), "generate"];
export const tsc = [installed("typescript/bin/tsc")];
export const openapiTypescript = [
  installed("openapi-typescript/bin/cli.js"),
  "openapi.yaml",
  "-o",
  "generated/api.ts",
];
export const heyApi = [
  // Its bin script only starts this in a second process, whose memory would go unseen.
  installed("@hey-api/openapi-ts/dist/run.mjs"),
  ..."-i ./openapi.yaml -o generated --no-log-file -p @hey-api/typescript @hey-api/sdk zod".split(" "),
];

export function write(project: string, files: Record<string, string>): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(project, name)), { recursive: true });
    writeFileSync(join(project, name), content);
  }
}

/** Fills a folder with the API in one notation. Both are YAML. */
export function prepare(project: string, hooks: number, notation: "catalog" | "openapi"): void {
  write(project, { "package.json": '{ "type": "module" }' });
  mkdirSync(join(project, "node_modules"));
  symlinkSync(repository, join(project, "node_modules/hookspec"), "junction");
  if (notation === "catalog") write(join(project, "spec"), catalogFiles(hooks));
  else write(project, { "openapi.yaml": stringify(openapiDocument(hooks)) });
}

/** Fails unless an output holds some text, so that no figure comes from a run that skipped its work. */
export function expectIn(project: string, file: string, expected: string): void {
  assert(
    readFileSync(join(project, "generated", file), "utf8").includes(expected),
    `${file} lacks ${expected}`,
  );
}

/** Starts a command. `ended` gives its exit code and peak memory. */
export function start(project: string, command: readonly string[]) {
  const preload = ["--require", fileURLToPath(new URL("peak-memory.cjs", import.meta.url))];
  const child = spawn(process.execPath, [...preload, ...command], {
    cwd: project,
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  const ended = Promise.all([
    once(child, "close"),
    text(child.stdio[3] as Readable),
    text(child.stderr!),
  ]).then(([[code], kilobytes, stderr]) => ({ code, stderr, megabytes: Number(kilobytes) / 1024 }));
  return { child, ended };
}

/** The wall time of a command, from its start to its exit. */
export async function time(project: string, command: readonly string[]): Promise<Sample> {
  const since = performance.now();
  const { child, ended } = start(project, command);
  const [stdout, { code, stderr, megabytes }] = await Promise.all([text(child.stdout!), ended]);
  const value = performance.now() - since;
  assert.equal(code, 0, stdout + stderr);
  return { value, megabytes };
}
