import type { HookData, PluginCatalog, SchemaData } from "../../runtime/contract/plugins/plugin-catalog.js";
import { fingerprintsOf } from "./fingerprints.js";
import { settingKeys } from "./hook-keys.js";
import { compareText } from "./json.js";
import type { Area, Hook, Model } from "./model.js";
import { claimName } from "./names.js";
import { type ReceivingModel, withReceivedInputs } from "./received-inputs.js";
import { reachableFrom, schemasByName, schemasOf } from "./schema/references.js";
import { holdersOfTsTypes } from "./ts-types.js";

/** A model as code is generated from it. For a plugin's catalog, it has the hooks of all the catalogs. */
export interface CodeModel extends ReceivingModel {
  readonly plugin?: {
    /** The host's catalog alone. Its areas have the same names here. */
    readonly host: Model;
    readonly provides: PluginCatalog;
  };
}

/** The catalog of the host that a model's code runs in: its own, unless it is a plugin's. */
export function hostOf(model: CodeModel): Model {
  return model.plugin?.host ?? model.extends?.[0] ?? model;
}

const carriedKeys = [
  "name",
  "kind",
  "description",
  "useCases",
  "deprecated",
  ...settingKeys,
  "metadata",
  "route",
  "mcp",
] as const;

/** A plugin's own catalog, as the data that the plugin carries to its host. */
export function providesOf(model: Model): PluginCatalog {
  const fingerprints = fingerprintsOf(model);
  const named = schemasByName(model);
  const dataOf = (hook: Hook): HookData => {
    const { name, errors, route } = hook;
    const data = {
      ...Object.fromEntries(carriedKeys.map((key) => [key, hook[key]])),
      ...(!route && { input: hook.input, result: hook.output }),
      errors: errors?.map(({ reason, data: schema }) => ({ reason, data: schema })),
      fingerprint: fingerprints[name],
    };
    // This leaves out what is `undefined`.
    return JSON.parse(JSON.stringify(data)) as HookData;
  };
  const reached = [...reachableFrom(model.hooks.flatMap(schemasOf), named)].sort(compareText);
  const schemas = Object.fromEntries(reached.map((name) => [name, named.get(name) as SchemaData]));
  return {
    format: 1,
    name: model.info.name,
    ...(reached.length > 0 && { schemas }),
    hooks: model.hooks.map(dataOf),
    ...(model.pages && { pages: model.pages }),
  };
}

/** Makes a view of a model once. A view of the result is the result. */
function view(make: (model: CodeModel) => CodeModel): (model: Model) => CodeModel {
  const known = new WeakMap<Model, CodeModel>();
  return (model) => {
    if (!known.has(model)) {
      const made = make(model);
      known.set(model, made).set(made, made);
    }
    return known.get(model)!;
  };
}

/** A model as TypeScript code sees it. */
export const codeModel: (model: Model) => CodeModel = view((model) =>
  withReceivedInputs(model.extends ? joined(model, model.extends) : model),
);

/** A model as other languages see it: without the hooks and the schemas that hold a `tsType`. */
export const portableModel: (model: Model) => CodeModel = view((given) => {
  const model = codeModel(given);
  const trusted = model.hooks.filter((hook) => hook.trusted);
  const roots = [...model.schemas.map(({ schema }) => schema), ...trusted.flatMap(schemasOf)];
  const holders = new Set<unknown>(holdersOfTsTypes(roots, schemasByName(model)));
  if (holders.size === 0) return model;
  return {
    ...model,
    schemas: model.schemas.filter(({ schema }) => !holders.has(schema)),
    hooks: model.hooks.filter((hook) => !schemasOf(hook).some((schema) => holders.has(schema))),
  };
});

/** The reader has seen to it that one name means one schema in all the catalogs. */
function joined(own: Model, [host, ...required]: readonly Model[]): CodeModel {
  const [names, slugs] = [new Set<string>(), new Set<string>()];
  const areas: Area[] = [];
  const hooks = [host!, ...required, own].flatMap((catalog) => {
    const renamed = new Map<string, string>();
    for (const area of catalog.areas) {
      // The host's areas are kept as they are: two of them may differ only in case.
      const name = catalog === host ? area.name : claimName(area.name, names, "-");
      names.add(name.toLowerCase());
      renamed.set(area.name, name);
      areas.push({ ...area, name, slug: claimName(area.slug, slugs, "-") });
    }
    return catalog.hooks.map((hook): Hook => {
      // In a plugin's catalog, `host` is whoever owns it. For its own calls, that is this code.
      const isOwnCall = catalog === own && hook.kind === "call";
      const permissions = isOwnCall ? { ...hook.permissions, handle: [] } : hook.permissions;
      return { ...hook, permissions, area: renamed.get(hook.area)! };
    });
  });
  const schemas = new Map(
    [own, host!, ...required].flatMap((each) => each.schemas.map((named) => [named.name, named])),
  );
  return {
    format: 1,
    info: own.info,
    capabilities: host!.capabilities,
    areas,
    schemas: [...schemas.values()].sort((a, b) => compareText(a.name, b.name)),
    hooks,
    ...(host!.open && { open: host!.open }),
    plugin: { host: host!, provides: providesOf(own) },
  };
}
