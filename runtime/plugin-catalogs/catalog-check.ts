import type { HookDefinition, Validator } from "../contract/catalog/definition.js";
import type { Kind } from "../contract/catalog/kinds.js";
import { HookError } from "../contract/hook-error.js";
import type { HookData, PluginCatalog, SchemaData } from "../contract/plugins/plugin-catalog.js";
import type { PluginPage } from "../host/api/page-types.js";
import type { PluginTool } from "../host/extension.js";
import { describeIssues } from "../validation/checks.js";
import { isFields } from "../validation/fields.js";
import { jsonIssue } from "../validation/json.js";
import { catalogShape } from "./catalog-shape.js";
import { pagesOf } from "./pages.js";
import { routeValidators } from "./routes/messages.js";
import { fillingValidator } from "./schemas/defaults.js";
import { CatalogFault, checkedSchemas } from "./schemas/schema-check.js";
import { SchemaSet } from "./schemas/schema-set.js";
import { sizeOf, toolOf } from "./tools.js";

const maxCatalogSize = 256 * 1024;
/** Each tool has its own copy of the schemas that it leads to. */
const maxToolsSize = 1024 * 1024;

/** The keys of a hook that only some kinds take. */
const kindsByKey: Partial<Record<keyof HookData, readonly Kind[]>> = {
  route: ["call"],
  mcp: ["call"],
  detached: ["action"],
  parallel: ["action", "collect"],
  value: ["filter"],
  onVoid: ["filter"],
  cancellable: ["filter"],
  dedupeBy: ["collect"],
};

/** One of a plugin's own hooks. */
export interface OwnHook extends HookDefinition, Pick<HookData, "fingerprint" | "route"> {}

/** A plugin's catalog, checked and ready to serve. */
export interface OwnCatalog {
  readonly name: string;
  readonly hooks: ReadonlyMap<string, OwnHook>;
  readonly tools: readonly PluginTool[];
  readonly pages: readonly PluginPage[];
}

let shape: Validator | undefined;

/** Why no host would take a plugin's catalog, to follow a colon. It is `undefined` if one would. */
export function catalogFault(provides: unknown): string | undefined {
  const read = readCatalog(provides);
  return typeof read === "string" ? read : undefined;
}

/** The catalog, or else its fault. It keeps no part of what it was given. */
export function readCatalog(provides: unknown): OwnCatalog | string {
  try {
    return served(checkedCopy(provides));
  } catch (error) {
    if (error instanceof CatalogFault) return error.message;
    if (error instanceof HookError && error.code === "LimitExceeded") return "it is too large to check";
    throw error;
  }
}

function checkedCopy(given: unknown): PluginCatalog {
  if (!isFields(given) || given["format"] !== 1)
    throw new CatalogFault("it is not in the format 1, as the generated definePlugin gives it");
  const notJson = jsonIssue(given);
  if (notJson) throw new CatalogFault(describeIssues([notJson]));
  const json = JSON.stringify(given);
  if (json.length > maxCatalogSize)
    throw new CatalogFault(`it has ${json.length} characters as JSON, and the limit is ${maxCatalogSize}`);
  const copy = JSON.parse(json) as PluginCatalog;
  const issues = (shape ??= new SchemaSet().validatorOf(catalogShape)).issuesIn(copy);
  if (!issues) return copy;
  const named = (path: string): string =>
    path.replace(/^\/hooks\/(\d+)/, (place, index: string) => {
      const name: unknown = copy.hooks[Number(index)]?.name;
      return typeof name === "string" ? `/${name.slice(0, 256)}` : place;
    });
  throw new CatalogFault(
    describeIssues(issues.slice(0, 3).map((issue) => ({ ...issue, path: named(issue.path) }))),
  );
}

function served(catalog: PluginCatalog): OwnCatalog {
  const { name, hooks, schemas = {} } = catalog;
  for (const hook of hooks) {
    const fault = hookFault(hook, catalog);
    if (fault !== undefined) throw new CatalogFault(`${hook.name} ${fault}`);
  }
  const set = checkedSchemas(schemas, hooks.flatMap(schemasOf));
  const byName = new Map(hooks.map((hook) => [hook.name, definitionOf(hook, set)]));
  let toolsSize = 0;
  const tools = hooks.flatMap((hook) => {
    if (!hook.mcp) return [];
    const definition = toolOf(hook, hook.mcp, set);
    if ((toolsSize += sizeOf(definition.tool.inputSchema)) > maxToolsSize)
      throw new CatalogFault(`its tools take over ${maxToolsSize} characters as JSON`);
    return { definition, hook: byName.get(hook.name) as OwnHook };
  });
  return { name, hooks: byName, tools, pages: pagesOf(catalog, set) };
}

function hookFault(hook: HookData, { name: namespace, hooks }: PluginCatalog): string | undefined {
  const { name, kind, route, mcp, permissions } = hook;
  const segments = name.split(/[.:]/);
  const others = hooks.filter((other) => other !== hook);
  if (segments[0] !== namespace) return `must have the catalog's name, ${namespace}, as its first segment`;
  // Each of these would break a client.
  if (
    /^(?:hooks|invoke)$/.test(namespace) ||
    segments.some((each) => /^(?:then|toJSON|__proto__)$/.test(each))
  )
    return "has a reserved word in its name";
  const pathOf = (each: HookData): string => `${each.name.replaceAll(":", ".")}.`;
  const twin = others.find((other) => pathOf(other).startsWith(pathOf(hook)));
  if (twin) return `and ${twin.name} cannot both be methods of a client`;

  const stray = Object.entries(kindsByKey).find(([key, kinds]) => key in hook && !kinds.includes(kind));
  if (stray) return `has ${stray[0]}, which the kind ${kind} does not take`;
  if (mcp && (route || permissions.invoke === "host")) return "is a tool, but no caller may invoke it";
  if (mcp && !(mcp.name.startsWith(`${namespace}.`) && mcp.portableName.startsWith(`${namespace}_`)))
    return `is a tool, whose name must begin with "${namespace}."`;
  const namesake =
    mcp &&
    others.find((other) => other.mcp?.name === mcp.name || other.mcp?.portableName === mcp.portableName);
  if (namesake) return `and ${namesake.name} are tools of one name`;

  const addressOf = ({ route: own }: HookData): string => `${own?.method} ${own?.path.replace(/:\w+/g, ":")}`;
  const rival = route && others.find((other) => addressOf(other) === addressOf(hook));
  if (rival) return `and ${rival.name} have the same route`;
  const parameters = route?.path.match(/:\w+/g) ?? [];
  return new Set(parameters).size < parameters.length
    ? "has two parameters of one name in its route"
    : undefined;
}

function schemasOf({ name, input, result, metadata, errors = [] }: HookData): [string, SchemaData][] {
  const data = errors.map((error) => [`error ${error.reason}`, error.data] as const);
  return [...Object.entries({ input, output: result, metadata }), ...data].flatMap(([part, schema]) =>
    schema === undefined ? [] : [[`the ${part} of ${name}`, schema]],
  );
}

function definitionOf(hook: HookData, set: SchemaSet): OwnHook {
  const { input, result, metadata, errors, mcp: _mcp, ...settings } = hook;
  const { name, kind, route, applyDefaults, permissions } = hook;
  const received = (schema: SchemaData): Validator =>
    applyDefaults ? fillingValidator(set, schema, name) : set.validatorOf(schema);
  return {
    ...settings,
    // What is not a call, only the plugin fires.
    permissions: route || kind !== "call" ? { ...permissions, invoke: "host" } : permissions,
    ...(input !== undefined && { input: received(input) }),
    ...(result !== undefined && { result: kind === "filter" ? received(result) : set.validatorOf(result) }),
    ...(metadata !== undefined && { metadata: set.validatorOf(metadata) }),
    ...(errors && {
      errors: errors.map(({ reason, data }) => ({
        reason,
        ...(data !== undefined && { data: set.validatorOf(data) }),
      })),
    }),
    ...(route && routeValidators),
  };
}
