import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** One schema of the JSON Schema Test Suite, with the values that it must accept and refuse. */
export interface Group {
  file: string;
  description: string;
  schema: unknown;
  tests: { description: string; data: unknown; valid: boolean }[];
}

/** What needs an identifier, another document or another vocabulary, none of which a catalog has. */
const beyondCore = /"\$(id|anchor|dynamicRef|dynamicAnchor|vocabulary)"|localhost:1234|"\$ref":"(?!#)/;

/** The groups of the suite's core. `format.json` is left out: it expects formats not to be asserted. */
export function coreGroups(folder: string): Group[] {
  return readdirSync(folder)
    .filter((file) => file.endsWith(".json") && file !== "format.json")
    .sort()
    .flatMap((file) =>
      JSON.parse(readFileSync(join(folder, file), "utf8")).map((group) => ({ ...group, file })),
    )
    .filter(({ schema }) => !beyondCore.test(JSON.stringify(schema)));
}
