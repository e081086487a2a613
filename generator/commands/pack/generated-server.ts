import { readFile } from "node:fs/promises";
import type { Plugin } from "esbuild";

/** A constant of the generated server module, up to the statement or comment that follows it. */
const constant =
  /^(export const (?:catalog|unimplemented)\b[^=]*=)([^]*?);?(?=\s*(?:^\/[*/]|^export |(?![^])))/gm;
const fromServer = Symbol("from the generated server module");

/**
 * Leaves the host out of a plugin. `definePlugin` shares its module with the catalog, whose validators and features a
 * bundler cannot prove to be unused: 400 KB for 100 hooks, in every instance. This marks them as free of side effects.
 */
export const withoutHostCode: Plugin = {
  name: "without-host-code",
  setup(build) {
    build.onLoad({ filter: /[\\/]server\.m?[jt]s$/ }, async ({ path }) => {
      const text = await readFile(path, "utf8");
      if (
        !/\bruntime\.startHost(<.*>)?\(catalog\b/.test(text) ||
        !/^export const unimplemented\b/m.test(text)
      )
        return undefined;
      return {
        contents: text.replace(constant, "$1 /* @__PURE__ */ (() => ($2))();"),
        loader: path.endsWith("ts") ? "ts" : "js",
        pluginData: fromServer,
      };
    });
    build.onResolve({ filter: /^\./ }, async ({ path, pluginData, kind, importer, resolveDir }) => {
      if (pluginData !== fromServer) return undefined;
      const found = await build.resolve(path, { kind, importer, resolveDir });
      if (found.errors.length > 0) return undefined;
      // Code behind a dynamic import is always kept, and only a host asks for the catalog's MCP tools.
      return kind === "dynamic-import" ? { external: true } : { path: found.path, sideEffects: false };
    });
  },
};
