import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import type { Diagnostic } from "../diagnostics/diagnostics.js";
import type { Site } from "../diagnostics/site.js";
import { canonicalJson, compareText } from "../model/json.js";
import type { Hook, Model, Schema } from "../model/model.js";
import { claimName, pascalCase } from "../model/names.js";
import { refsIn } from "../model/schema/references.js";
import { mapSubschemas } from "../model/schema/walk.js";

/** One entry of `extends`, read. */
interface Extended {
  readonly model: Model | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

/** Where an entry of `extends` leads from a folder: to a path, or else into a package. */
export function locateExtended(entry: string, folder: string): string | undefined {
  if (existsSync(resolve(folder, entry))) return resolve(folder, entry);
  if (entry.startsWith(".")) return undefined;
  try {
    const specifier = /\.(?:json|ya?ml)$/i.test(entry) ? entry : `${entry}/catalog.json`;
    return createRequire(resolve(folder, "catalog.yaml")).resolve(specifier);
  } catch {
    return undefined;
  }
}

/**
 * The catalogs that a plugin's extends, or nothing after a diagnostic. An entry is `undefined` if it leads nowhere.
 * `site` is that of the list. A schema is renamed if the plugin or an earlier catalog has another of its name.
 */
export function extendedModels(
  entries: readonly (Extended | undefined)[],
  ownNames: readonly string[],
  site: Site,
): Model[] | undefined {
  const names = new Set<string>();
  const models = entries.flatMap((entry, index) => {
    const problem = problemOf(entry, index === 0, names);
    if (problem) site.at(index).report("invalid-extends", problem);
    return problem ? [] : [entry!.model!];
  });
  if (models.length < entries.length) return undefined;
  const taken = new Map<string, string | undefined>(ownNames.map((name) => [name, undefined]));
  return models.map((model) => withFreeNames(model, taken));
}

function problemOf(
  entry: Extended | undefined,
  isFirst: boolean,
  names: Set<string>,
): { problem: string; remedy: string } | undefined {
  const order = "List the host's catalog first, and then those of the plugins that this one requires.";
  if (!entry) {
    const remedy = "Give a path from this file, or an installed package that exports ./catalog.json.";
    return { problem: "there is no such file or package", remedy };
  }
  const { model, diagnostics } = entry;
  if (!model) {
    const first = diagnostics.find(({ severity }) => severity === "error");
    const place = [first?.file, first?.line].filter(Boolean).join(":");
    return { problem: "it has errors", remedy: `The first is in ${place}: ${first?.message}` };
  }
  if (isFirst === (model.extends !== undefined))
    return { problem: `${model.info.name} is a ${isFirst ? "plugin" : "host"}'s catalog`, remedy: order };
  if (names.size === names.add(model.info.name).size)
    return { problem: `${model.info.name} is listed twice`, remedy: "Remove one of them." };
  return undefined;
}

/** `taken` has the text of each schema so far, by its name, and gets this model's. */
function withFreeNames(model: Model, taken: Map<string, string | undefined>): Model {
  const shared = model.schemas.filter(({ name }) => taken.has(name));
  const clashing = new Set(
    shared.filter(({ name, schema }) => taken.get(name) !== canonicalJson(schema)).map(({ name }) => name),
  );
  // Two schemas that are written alike still differ if what they refer to does.
  for (const name of clashing)
    for (const user of shared) if (refsIn(user.schema).has(name)) clashing.add(user.name);

  const used = new Set(
    [...taken.keys(), ...model.schemas.map(({ name }) => name)].map((name) => name.toLowerCase()),
  );
  const prefix = pascalCase(model.info.name);
  const renames = new Map([...clashing].map((name) => [name, claimName(prefix + name, used)]));
  const renamed = (schema: Schema): Schema => {
    if (typeof schema === "boolean" || renames.size === 0) return schema;
    const $ref = renames.get(schema.$ref ?? "");
    return { ...mapSubschemas(schema, renamed), ...($ref !== undefined && { $ref }) };
  };
  const inHook = (hook: Hook): Hook => ({
    ...hook,
    ...(hook.input !== undefined && { input: renamed(hook.input) }),
    ...(hook.output !== undefined && { output: renamed(hook.output) }),
    ...(hook.metadata !== undefined && { metadata: renamed(hook.metadata) }),
    ...(hook.errors && {
      errors: hook.errors.map((error) =>
        error.data === undefined ? error : { ...error, data: renamed(error.data) },
      ),
    }),
  });

  const schemas = model.schemas.map(({ name, schema }) => ({
    name: renames.get(name) ?? name,
    schema: renamed(schema),
  }));
  schemas.sort((a, b) => compareText(a.name, b.name));
  for (const { name, schema } of schemas) taken.set(name, canonicalJson(schema));
  return { ...model, schemas, hooks: model.hooks.map(inHook), ...(model.extends && { extends: [] }) };
}

/** A document that declares what a plugin's catalog may use of those that it extends. */
export function sharedDefinitions(models: readonly Model[]): string {
  return JSON.stringify({
    capabilities: Object.fromEntries(
      models[0]!.capabilities.map(({ name, description }) => [name, description]),
    ),
    schemas: Object.fromEntries(
      models.flatMap(({ schemas }) => schemas.map(({ name, schema }) => [name, schema])),
    ),
  });
}
