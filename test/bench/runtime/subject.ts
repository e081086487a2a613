import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import type { Host, HostOptions } from "hookspec/runtime";

/** The checkout whose generator and runtime are measured: this one, unless run.ts names another. */
export const repository =
  process.env.HOOKSPEC_BENCH_BUILD ?? fileURLToPath(new URL("../../..", import.meta.url));

const item = (extra: object) => ({
  type: "object",
  required: ["id", "total", "isNew"],
  properties: { id: { type: "string" }, total: { type: "integer" }, isNew: { type: "boolean" }, ...extra },
});

export const filterName = (index: number) => `area${Math.floor(index / 20)}.filter${index}`;

/**
 * Generates a catalog with a call, an action and some filters, each with a schema of its own, and gives its
 * `createHost` on the built runtime. The generator runs in another process, to keep it out of this one's heap.
 */
export async function generatedHost(
  scratch: string,
  filters = 1,
): Promise<(options: HostOptions) => Promise<Host>> {
  const hooks: Record<string, object> = {
    "item.call": {
      kind: "call",
      description: "A call.",
      input: item({}),
      output: item({}),
      permissions: { invoke: ["use"] },
    },
    "item.action": { kind: "action", description: "An action.", input: item({}) },
  };
  for (let index = 0; index < filters; index++) {
    const input = item(index === 0 ? {} : { [`note${index}`]: { type: "string" } });
    hooks[filterName(index)] = { kind: "filter", description: "A filter.", input };
  }
  return generatedFrom(scratch, hooks);
}

/** The same, for any hooks. */
export async function generatedFrom(
  scratch: string,
  hooks: object,
): Promise<(options: HostOptions) => Promise<Host>> {
  const catalog = {
    hookspec: 1,
    info: { name: "bench", version: "1.0.0" },
    capabilities: { use: "Use." },
    hooks,
  };
  mkdirSync(join(scratch, "spec"));
  writeFileSync(join(scratch, "spec/hooks.json"), JSON.stringify(catalog));
  writeFileSync(join(scratch, "package.json"), '{ "type": "module" }');
  writeFileSync(join(scratch, "hookspec.config.yaml"), "outputs: [code]\n");
  execFileSync(process.execPath, [join(repository, "dist/generator/cli/main.js"), "generate"], {
    cwd: scratch,
    stdio: "pipe",
  });

  const built = pathToFileURL(join(repository, "dist/runtime")).href;
  const out = join(scratch, "generated");
  for (const file of readdirSync(out, { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".ts"),
  )) {
    const { code } = transformSync(readFileSync(join(out, file), "utf8"), { loader: "ts" });
    writeFileSync(
      join(out, file.replace(/ts$/, "mjs")),
      code.replace(/(from "\.[^"]*)\.js"/g, '$1.mjs"').replace(/"hookspec(\/\w+)"/g, `"${built}$1.js"`),
    );
  }
  return (await import(pathToFileURL(join(out, "server.mjs")).href)).createHost;
}

/** A plugin per handler, each handling all of the hooks. */
export const pluginsFor = (names: readonly string[], handlers: readonly unknown[]) =>
  handlers.map((handler, index) => ({
    id: `plugin${index}`,
    version: "1.0.0",
    hooks: Object.fromEntries(names.map((name) => [name, handler])),
  }));
