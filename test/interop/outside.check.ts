// npm run check:interop: tries the packed packages with other people's libraries, compilers, linters and editors.
import { describe } from "vitest";
import { describeEditor } from "./outside/editor.js";
import { install } from "./outside/installation.js";
import { describeLibraries } from "./outside/libraries.js";
import { describeStrictTooling } from "./outside/strict-tooling.js";

const projectOf = await install();

describeEditor(projectOf);

describe.each([
  ["TypeScript", "language: ts", "hookspec"],
  ["CommonJS on hookspec-runtime", "language: js\nmodule: cjs", "hookspec-runtime"],
])("in %s", (_, settings, runtime) => {
  describeLibraries(projectOf, settings, runtime);
  describeStrictTooling(projectOf, settings, runtime);
});
