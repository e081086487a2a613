import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { shell } from "./tutorial.js";

/** The ways to load a package, each with its flags for Node and the function that does it. */
export const loaders = {
  import: ["", "(name) => import(name)"],
  require: ["", "require"],
  "the CommonJS build": ["--no-experimental-require-module", "require"],
};

/** Uses of a package that may need an optional peer, besides loading its entry points. */
const uses = `{
  sqliteStore: async () => (await load(name + "/sqlite")).sqliteStore("hooks.db"),
  postgresStore: async () => (await load(name + "/postgres")).postgresStore("postgres:///none?host=" + process.cwd()),
  bearerJwt: async () => (await load(name + "/http")).bearerJwt({ secret: "s".repeat(32), audience: "a" })(
    new Request("http://localhost", { headers: { authorization: "Bearer a.b.c" } }),
  ),
}`;

/** What each package says, by the entry point or function that needs a peer. */
const stores = { sqliteStore: /npm install @libsql\/client$/, postgresStore: /npm install bullmq pg$/ };
const missing = {
  hookspec: stores,
  "hookspec-runtime": {
    ...stores,
    bearerJwt: /npm install jose$/,
    "./mcp": /npm install @modelcontextprotocol\/server$/,
    "./opentelemetry": /npm install @opentelemetry\/api$/,
  },
};

/** In a project that has none of a package's optional peers, all else loads, and what needs one says how to install it. */
export function checkEntryPoints(name: keyof typeof missing, cwd: string, env?: NodeJS.ProcessEnv): void {
  const { exports } = JSON.parse(readFileSync(join(cwd, "node_modules", name, "package.json"), "utf8"));
  for (const [way, [flags, load]] of Object.entries(loaders)) {
    const isCommonJs = flags !== "";
    const entries = Object.keys(exports).filter(
      (entry) => !entry.endsWith(".json") && !(isCommonJs && entry === "."),
    );
    writeFileSync(
      join(cwd, "entry-points.cjs"),
      `const name = "${name}", load = ${load}, uses = ${uses}, failures = {};
      for (const entry of ${JSON.stringify(entries)}) uses[entry] = async () => load(name + entry.slice(1));
      (async () => {
        for (const [key, use] of Object.entries(uses)) await use().catch(({ message }) => (failures[key] = message));
        console.log(JSON.stringify(failures));
      })();`,
    );
    const failures: Record<string, string> = JSON.parse(
      shell(`node ${flags} entry-points.cjs`, cwd, "", env),
    );
    const expected: Record<string, RegExp> = { ...missing[name] };
    // That build includes jose.
    if (isCommonJs) delete expected["bearerJwt"];
    const report = `Through ${way}: ${JSON.stringify(failures, null, 2)}`;
    assert.deepEqual(new Set(Object.keys(failures)), new Set(Object.keys(expected)), report);
    for (const [key, pattern] of Object.entries(expected)) assert.match(failures[key]!, pattern, report);
  }
}
