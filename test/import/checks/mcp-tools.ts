// Takes a saved tools/list result through import, generate and tsc, and compares the tools that come out with it.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { generate, importMcp } from "hookspec";
import { compile, errorsIn, runCheck } from "./workspace.js";

const toolsIn = (file: string) => JSON.parse(readFileSync(file, "utf8")).tools;

/** A schema without the keywords that say nothing. Equality after this is stricter than equivalence. */
function essence(value) {
  if (Array.isArray(value)) return value.map(essence);
  if (typeof value !== "object" || value === null) return value;
  const isIdle = ([key, child]) =>
    (key === "required" && isDeepStrictEqual(child, [])) ||
    (key === "properties" && isDeepStrictEqual(child, {})) ||
    (key === "description" && child === "") ||
    (key === "$schema" && typeof child === "string");
  return Object.fromEntries(
    Object.entries(value).flatMap((entry) => (isIdle(entry) ? [] : [[entry[0], essence(entry[1])]])),
  );
}

function differences(before, after): string[] {
  if (!after) return [`${before.name} is missing`];
  const changed = [
    ...(isDeepStrictEqual(essence(before.inputSchema), essence(after.inputSchema)) ? [] : ["inputSchema"]),
    ...(before.description && before.description.trim() !== after.description.trim() ? ["description"] : []),
    ...Object.keys(before.annotations ?? {}).filter(
      (key) => before.annotations[key] !== after.annotations[key],
    ),
  ];
  return changed.map((what) => `${before.name} has another ${what}`);
}

const [given] = process.argv.slice(2);
if (given === undefined) {
  console.error("Usage: npm run check:mcp-import -- <a tools/list result as JSON>");
  process.exit(2);
}
const file = resolve(process.env["INIT_CWD"] ?? ".", given);

await runCheck(async (root) => {
  const imported = await importMcp({ cwd: root, file, out: "spec" });
  if (!imported.ok) return errorsIn(imported.diagnostics);
  const generated = await generate({ cwd: root, spec: "spec", out: "generated", cache: false });
  if (!generated.ok) return errorsIn(generated.diagnostics);

  const [before, after] = [toolsIn(file), toolsIn(join(root, "generated/mcp.json"))];
  const faults = before.map((tool) =>
    differences(
      tool,
      after.find(({ name }) => name === tool.name),
    ),
  );
  const same = faults.filter((each) => each.length === 0).length;
  console.log(
    `${before.length} tools in, ${after.length} out, ${same} with the same name, description, annotations and input schema`,
  );
  return [
    ...faults.flat(),
    ...(after.length === before.length ? [] : ["the number of tools changed"]),
    ...compile(root),
  ];
});
