import { readFile } from "node:fs/promises";
import { dirname } from "node:path";
import type { Plugin } from "esbuild";

const entryPoint = /^hookspec(?:-runtime)?\/\w+$/;
const namespace = "narrowed";

/**
 * A bundler keeps all of a module that is CommonJS, or that is loaded with `require`. For hookspec's entry points and
 * the generated server module, that is the whole host. This gives an importer only the names that it takes.
 */
export const narrowedCommonJs: Plugin = {
  name: "narrowed-commonjs",
  setup(build) {
    build.onResolve({ filter: /^hookspec|\bserver(\.c?js)?$/ }, async (request) => {
      const { path, kind, importer, resolveDir } = request;
      // Without an importer, it is the entry or the question below.
      if (request.namespace !== "file" || importer === "") return undefined;
      const isEntryPoint = entryPoint.test(path);
      if (isEntryPoint && kind !== "require-call") return undefined;
      const names = namesTaken(await readFile(importer, "utf8"), path);
      if (!names || (!isEntryPoint && names.join() !== "definePlugin")) return undefined;
      const found = await build.resolve(path, { kind, resolveDir });
      if (found.errors.length > 0) return undefined;
      const contents = isEntryPoint
        ? `import * as all from ${JSON.stringify(found.path)};${names.map((name) => `export const ${name} = all.${name};`).join("")}`
        : definePluginOf(await readFile(found.path, "utf8"));
      if (contents === undefined) return undefined;
      const pluginData = { contents, resolveDir: dirname(found.path) };
      // The path goes into the packed file's source map, so it says nothing of this machine.
      return { namespace, path: `${path} (${names.join(", ")})`, pluginData };
    });
    build.onLoad({ filter: /^/, namespace }, ({ pluginData }) => pluginData as { contents: string });
  },
};

/** The names that a module takes from another. Nothing if it may use that module in any other way. */
function namesTaken(text: string, specifier: string): string[] | undefined {
  const quoted = `["']${specifier.replace(/[^\w/]/g, "\\$&")}["']`;
  const statement = String.raw`(?:const|let|var)\s*(\{[^{}]*\}|[\w$]+)\s*=\s*require\(${quoted}\)\s*(?:;|$)|import\s*(\{[^{}]*\})\s*from\s*${quoted}`;
  const statements = [...text.matchAll(new RegExp(statement, "gm"))];
  if (statements.length !== text.match(new RegExp(quoted, "g"))?.length) return undefined;
  const rest = text.replace(new RegExp(statement, "gm"), "");
  const names = statements.flatMap(([, required, imported]) => {
    const binding = (required ?? imported) as string;
    if (!binding.startsWith("{")) {
      const uses = new RegExp(
        String.raw`(?<![\w$])${binding.replaceAll("$", "\\$")}(?![\w$])(?:\.(\w+))?`,
        "g",
      );
      return [...rest.matchAll(uses)].map(([, name]) => name);
    }
    const parts = binding
      .slice(1, -1)
      .split(",")
      .map((part) => part.trim());
    return parts.filter((part) => !/^$|^type\s/.test(part)).map((part) => /^\w+/.exec(part)?.[0]);
  });
  return names.every((name) => name !== undefined && name !== "default")
    ? [...new Set(names as string[])].sort()
    : undefined;
}

/** `definePlugin` alone, as an ES module, if this is a generated server module in CommonJS. */
function definePluginOf(text: string): string | undefined {
  const features = /^const features = .*require\(("[\w-]+\/features")\)/m.exec(text)?.[1];
  const fingerprints = /^const \w+ = require\("\.\/fingerprints\/.*/m.exec(text)?.[0];
  const definePlugin = /^function definePlugin\([^]*?^\}/m.exec(text)?.[0];
  if (!features || !fingerprints || !definePlugin) return undefined;
  return `import * as features from ${features};\n${fingerprints}\nexport ${definePlugin}`;
}
