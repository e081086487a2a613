import type { OpenHooks } from "../../../runtime/contract/catalog/definition.js";
import type { PageData } from "../../../runtime/contract/plugins/plugin-catalog.js";
import { typeBits } from "../../../runtime/validation/compiled/json-types.js";
import { resolveSettings } from "../../model/hook-keys.js";
import { compareText } from "../../model/json.js";
import { openKinds } from "../../model/kinds/index.js";
import { limits } from "../../model/limits.js";
import type { Model } from "../../model/model.js";
import { jsonTypesOf } from "../../model/schema/json-types.js";
import { isOpaque } from "../../model/schema/outlines.js";
import { reachableFrom, schemasByName, schemasOf } from "../../model/schema/references.js";
import { checkAppliedDefaults } from "./applied-defaults.js";
import { arrange } from "./areas.js";
import { checkContradictions } from "./contradictions.js";
import { type Definitions, gather, type Part, soleOwner } from "./definitions.js";
import { checkExamples } from "./examples.js";
import { resolveHook } from "./hooks.js";
import { link } from "./linking.js";
import { checkToolNames } from "./mcp-tools.js";
import { checkCapabilities, checkHookNames, checkSharedNames } from "./name-checks.js";
import { checkPages, checkPlugin, refusePluginKeys } from "./plugin-checks.js";
import { checkTsTypes } from "./ts-type-checks.js";
import { cachingChecker, valueChecker } from "./value-checker.js";

/** What a plugin's catalog is resolved with. */
export interface PluginParts {
  /** Empty if they could not be read. */
  readonly extended: readonly Model[];
  /** Its own documents, without the one that declares what it may use of the others. */
  readonly own: readonly Part[];
}

/**
 * Joins checked documents into one model, and reports what only the whole shows. The model means nothing if an
 * error was reported. `allRead` is false if some file could not be parsed. `passed` is the cache's.
 */
export async function resolveCatalog(
  parts: readonly Part[],
  allRead: boolean,
  passed: Set<string> | undefined,
  plugin: PluginParts | undefined,
): Promise<Model | undefined> {
  const hooks = gather(parts, "hooks", allRead);
  const definitions = [...hooks.byName.values()];
  if (definitions.length > limits.hooks) {
    definitions[limits.hooks]!.site.report("too-many-hooks", { count: definitions.length });
    return undefined;
  }
  const capabilities = gather(parts, "capabilities", allRead);
  const schemas = gather(parts, "schemas", allRead);
  checkSharedNames(schemas, capabilities);
  checkHookNames(hooks);
  for (const { written, site } of parts)
    checkCapabilities(written.defaults, site.at("defaults"), capabilities);
  for (const { value, site } of definitions) checkCapabilities(value, site, capabilities);

  const linked = link(parts, schemas);
  const arranged = arrange(definitions, parts);
  const resolved = arranged.hooks.flatMap(
    ({ definition, area }) => resolveHook(definition, area, linked, plugin !== undefined) ?? [],
  );
  checkToolNames(resolved);
  const pages = gather(parts, "pages", allRead);
  if (plugin) {
    checkPlugin(plugin.own, hooks, resolved, linked.byName, plugin.extended);
    checkPages(pages, resolved, hooks.complete && resolved.length === definitions.length);
  } else refusePluginKeys(parts, hooks);
  if (parts.some(({ roots }) => roots.some(({ hasTsType }) => hasTsType)))
    checkTsTypes(plugin ? [] : resolved, linked);
  const check = passed ? cachingChecker(linked.byName, passed) : valueChecker(linked.byName);
  for (const { hook, sound, site } of resolved) {
    await checkExamples(hook, sound, site, check);
    const { cancellable, output = false } = hook;
    const mayBeBoolean =
      cancellable &&
      !isOpaque(output, linked.byName) &&
      jsonTypesOf(output, linked.byName) & typeBits.boolean;
    if (mayBeBoolean && (await check(output, false)).length === 0)
      site.key("cancellable").report("ambiguous-cancel", { name: hook.name });
  }
  await checkContradictions(linked, check);
  await checkAppliedDefaults(resolved, linked.byName, check);

  const open = resolveOpen(soleOwner(parts, "open"), capabilities);
  const { name, version, description } = soleOwner(parts, "info")?.written.info ?? {};
  if (name === undefined || version === undefined) return undefined;
  const model: Model = {
    format: 1,
    info: { name, version, ...(description !== undefined && { description: description.trim() }) },
    capabilities: [...capabilities.byName.values()]
      .map((capability) => ({ name: capability.name, description: capability.value.trim() }))
      .sort((a, b) => compareText(a.name, b.name)),
    areas: arranged.areas,
    schemas: linked.schemas,
    hooks: resolved.map(({ hook }) => hook),
    ...(open && { open }),
  };
  return plugin ? pluginModel(model, plugin.extended, pages) : model;
}

/** Of the schemas of the catalogs that it extends, a plugin's keeps those that it uses. */
function pluginModel(model: Model, extended: readonly Model[], pages: Definitions<PageData>): Model {
  const foreign = new Set(extended.flatMap(({ schemas }) => schemas.map(({ name }) => name)));
  const own = model.schemas.filter(({ name }) => !foreign.has(name)).map(({ name }) => ({ $ref: name }));
  const used = reachableFrom([...own, ...model.hooks.flatMap(schemasOf)], schemasByName(model));
  const written = [...pages.byName.values()].map(({ name, value }) => [name, value] as const);
  return {
    ...model,
    schemas: model.schemas.filter(({ name }) => used.has(name)),
    extends: extended,
    ...(written.length > 0 && { pages: Object.fromEntries(written) }),
  };
}

function resolveOpen(part: Part | undefined, capabilities: Definitions<string>): OpenHooks | undefined {
  const sides = openKinds.flatMap((kind) => {
    const written = part?.written.open?.[kind];
    if (!written) return [];
    checkCapabilities(written, part.site.at("open", kind), capabilities);
    return [[kind, resolveSettings(kind, written, { permissions: { invoke: [], handle: [] } })] as const];
  });
  return sides.length > 0 ? Object.fromEntries(sides) : undefined;
}
