import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createProject } from "../support/project.js";

const lines = readFileSync(new URL("fixtures/flags.txt", import.meta.url), "utf8")
  .trim()
  .split("\n");
const project = createProject();

test.for(lines.map((line) => line.split(": ")))("%s keeps its released flags", async ([command, flags]) => {
  const { stdout } = await project.cli([...command.split(" "), "--help"]);
  expect(stdout).toContain(`Usage: hookspec ${command}`);
  const listed = stdout.match(/^ {2}(-\w, )?--[\w-]+/gm).flatMap((option) => option.match(/-[\w-]+/g));
  expect(listed).toEqual(expect.arrayContaining(flags.split(" ")));
});
