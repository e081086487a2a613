import { importAsyncapi, importMcp, importOpenapi } from "hookspec";
import { schemasByName } from "../../generator/model/schema/references.js";
import { validatorCompiler } from "../../generator/validators/compile.js";
import { createProject } from "../support/project.js";

/** Imports the first file from a scratch project with these files into its `spec/`, and gives ways to look at the result. */
export async function importing(run, files, options = {}) {
  const project = createProject(files);
  const result = await run({ cwd: project.root, file: Object.keys(files)[0], out: "spec", ...options });
  const model = () => {
    if (result.model) return result.model;
    throw new Error(result.diagnostics.map(({ message, source }) => `${message} ${source}`).join("\n"));
  };
  const hook = (name) => model().hooks.find((each) => each.name === name);
  return {
    ...result,
    project,
    hook,
    names: () =>
      model()
        .hooks.map(({ name }) => name)
        .sort(),
    schemas: () => Object.fromEntries(schemasByName(model())),
    messages: result.diagnostics.map(({ message }) => message),
    /** Whether the validator that hookspec makes for a schema, or for a schema's name, passes each value. */
    accepts(schema, ...values) {
      const validate = validatorCompiler(schemasByName(model()))(
        typeof schema === "string" ? { $ref: schema } : schema,
      );
      return values.map((value) => validate(value));
    },
  };
}

/** An OpenAPI document with these top-level keys. */
export const document = (keys, openapi = "3.0.3") => ({
  openapi,
  info: { title: "pets", version: "1.0.0" },
  paths: {},
  ...keys,
});

export const fromOpenapi = (keys, version?, options?) =>
  importing(importOpenapi, { "api.json": document(keys, version) }, options);
export const fromSchemas = (schemas, version?) => fromOpenapi({ components: { schemas } }, version);
export const fromAsyncapi = (keys, asyncapi = "3.0.0", options?) =>
  importing(
    importAsyncapi,
    { "events.json": { asyncapi, info: { title: "shop", version: "1.0.0" }, ...keys } },
    options,
  );
export const fromTools = (tools) => importing(importMcp, { "tools.json": { tools } });

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const json = (schema, more = {}) => ({ content: { "application/json": { schema, ...more } } });
export const object = (properties, required?) => ({
  type: "object",
  ...(required && { required }),
  properties,
});
export const text = { type: "string" };
