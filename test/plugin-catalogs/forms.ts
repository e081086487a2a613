// A plugin's catalog as generated code gives it, written out so that each test can change a part.
import { pluginCatalogs } from "hookspec/plugin-catalogs";
import { labHost } from "../support/lab.js";

export const hook = (name, kind = "call", { invoke = "host", handle = [], ...rest } = {}) => ({
  name,
  kind,
  description: `About ${name}.`,
  permissions: { invoke, handle },
  priority: 100,
  timeout: 5000,
  errorPolicy: "abort",
  ...rest,
});

export const fields = (properties, required: string[] = []) => ({ type: "object", properties, required });

/** The plugin `forms`, with these hooks in its catalog. */
export const forms = (declared, handlers = {}, { schemas = {}, pages = {}, ...rest } = {}) => ({
  id: "forms",
  version: "1.0.0",
  provides: { format: 1, name: rest.id ?? "forms", schemas, hooks: declared, pages },
  hooks: handlers,
  ...rest,
});

export const routesUrl = "https://example.com/plugins";

export const catalogHost = (plugins, options = {}) =>
  labHost({ plugins, pluginCatalogs: pluginCatalogs({ routesUrl }), ...options });

/** A file to upload, for a host whose `load` is `loadJson`. Each call of the plugin answers with `answer`. */
export const fileOf = (plugin, answer) => new TextEncoder().encode(JSON.stringify({ plugin, answer }));

export function loadJson(file) {
  const { plugin, answer } = JSON.parse(new TextDecoder().decode(file));
  return {
    ...plugin,
    hooks: Object.fromEntries(plugin.provides.hooks.map(({ name }) => [name, () => answer])),
  };
}
