import type { HookSettings } from "../../../runtime/contract/catalog/definition.js";
import type { Kind } from "../../../runtime/contract/catalog/kinds.js";
import { roles } from "../../../runtime/contract/catalog/roles.js";
import type { RouteData } from "../../../runtime/contract/plugins/plugin-catalog.js";
import type { Site } from "../../diagnostics/site.js";
import { closest } from "../../diagnostics/suggestion.js";
import { hookKeys, resolveSettings, settingKeys, type WrittenSettings } from "../../model/hook-keys.js";
import { kindNames, kindTraits } from "../../model/kinds/index.js";
import type { Result } from "../../model/kinds/traits.js";
import type { Example, Hook, Schema } from "../../model/model.js";
import { roleSchemas } from "../../model/role-schemas.js";
import { routeSchemas } from "../../model/routes.js";
import { fieldSchema, possibleFields, requiresField } from "../../model/schema/fields.js";
import { isContextField, serviceField } from "../../model/services.js";
import type { WrittenHook } from "../check/written.js";
import { declarationsOf } from "./declarations.js";
import type { Definition } from "./definitions.js";
import type { Soundness } from "./examples.js";
import type { Linked } from "./linking.js";
import { toolOf } from "./mcp-tools.js";

/** A hook of the model, with what the checks across hooks need. */
export interface ResolvedHook {
  readonly hook: Hook;
  readonly sound: Soundness;
  readonly site: Site;
}

const kindsWithOutput = kindNames.filter((kind) => ["optional", "any"].includes(kindTraits[kind].output));

/** Resolves a hook's role, defaults and schemas, and checks its keys. A hook without a kind gives nothing. */
export function resolveHook(
  definition: Definition<WrittenHook>,
  area: string,
  linked: Linked,
  isOfPlugin: boolean,
): ResolvedHook | undefined {
  const { name, value: written, part, site } = definition;
  const { role, deprecated, useCases = [] } = written;
  const kind = role ? roles[role].kind : written.kind;
  if (!kind) return undefined;
  const isIntact = (key: string): boolean => !part.isDamaged("hooks", name, key);
  checkKeys(written, kind, site);

  const route = kind === "call" && isIntact("route") ? (written.route as RouteData | undefined) : undefined;
  const preset = role ? roleSchemas[role] : route && routeSchemas(route);
  const description = written.description?.trim() || (role ? roleSchemas[role].description : "");
  if (description === "" && isIntact("description")) site.report("missing-description", { name });

  const input = preset ? preset.input : linked.sound.get(written.input);
  let output = preset ? preset.output : linked.sound.get(written.output);
  const sound = {
    input: isIntact("input") && (input !== undefined || written.input === undefined),
    output: isIntact("output") && (output !== undefined || written.output === undefined),
  };
  if (kindTraits[kind].output === "any") output ??= true;
  if (kindTraits[kind].output === "input") {
    output = sound.input && isIntact("value") ? filterValue(definition, input, linked) : undefined;
    sound.output = output !== undefined;
  }

  const defaults = isOfPlugin ? pluginDefaults(part.written.defaults, kind) : part.written.defaults;
  // The runtime fires a role's hook, so a default for the whole file does not open it to others.
  const own =
    (role ?? route)
      ? { ...written, permissions: { invoke: "host" as const, ...written.permissions } }
      : written;
  const settings = resolveSettings(kind, own, defaults);
  const { target = [], dedupeBy } = settings;
  if (sound.input)
    target.forEach((field, index) => checkField(field, input, linked, site.at("target", index)));
  if (sound.output && dedupeBy !== undefined) checkField(dedupeBy, output, linked, site.at("dedupeBy"));
  if (kind === "gate" && settings.errorPolicy === "continue" && isIntact("errorPolicy")) {
    if (written.errorPolicy) site.at("errorPolicy").report("gate-fails-open", { name });
    else site.report("gate-fails-open", { name }, part.site.at("defaults", "errorPolicy"));
  }
  if (settings.service && isIntact("permissions")) checkService(definition, settings);
  const mayBeTool = !settings.service && isIntact("permissions") && isIntact("mcp");
  const mcp = mayBeTool ? toolOf(definition, kind, settings.permissions) : undefined;

  const hook: Hook = {
    name,
    kind,
    ...(role && { role }),
    area,
    description,
    ...(useCases.length > 0 && { useCases: useCases.map((text) => text.trim()) }),
    ...(deprecated !== undefined && { deprecated }),
    ...settings,
    ...(input !== undefined && { input }),
    ...(output !== undefined && { output }),
    ...declarationsOf(definition, linked),
    examples: (written.examples ?? []).map((example) =>
      plainExample(example, kindTraits[kind].handlerResult(settings), input),
    ),
    ...(route && { route: { method: route.method, path: route.path } }),
    ...(mcp && { mcp }),
    ...Object.fromEntries(Object.entries(written).filter(([key]) => key.startsWith("x-"))),
  };
  return { hook, site, sound: isIntact("examples") ? sound : { input: false, output: false } };
}

/** Others may invoke only the calls of a plugin that say so, and nobody else handles them. */
function pluginDefaults(defaults: WrittenSettings | undefined, kind: Kind): WrittenSettings {
  const { invoke = "host", handle = [] } = defaults?.permissions ?? {};
  return {
    ...defaults,
    permissions: kind === "call" ? { invoke, handle: "host" } : { invoke: "host", handle },
  };
}

function checkKeys(written: WrittenHook, kind: Kind, site: Site): void {
  const { role } = written;
  const refuse = (key: keyof WrittenHook, remedy: string): void => {
    const what = role ? `a hook with the role ${role}` : `${/^[aeiou]/.test(kind) ? "an" : "a"} ${kind}`;
    if (written[key] !== undefined) site.key(key).report("misplaced-key", { key, what, remedy });
  };
  if (role) {
    for (const key of ["kind", "input", "output"] as const)
      refuse(key, "Remove it: the role sets the kind, input and output.");
    refuse("metadata", "Remove it: the runtime fires this hook, and sends no metadata.");
    for (const key of roles[role].ownerOnly ? (["detached", "durable"] as const) : []) {
      refuse(key, "Remove it: a change in a plugin's lifecycle waits for its handlers.");
    }
  }
  if (written.route && kind === "call") {
    const remedy = "Remove it: a route takes an HTTP request from anyone, and gives a response.";
    const stated = { ...written, permissions: Array.isArray(written.permissions?.invoke) };
    for (const key of ["input", "output", "metadata", "mcp", "permissions"] as const)
      if (stated[key]) site.key(key).report("misplaced-key", { key, what: "a route", remedy });
  } else refuse("route", "Remove it, or make the hook a call.");
  const takenBy = (others: readonly Kind[]): string =>
    `Remove it, or use a kind that takes it: ${others.join(", ")}.`;
  if (kindTraits[kind].output === "input")
    refuse("output", `Remove it: a ${kind} returns its input, or the field named by \`value\`.`);
  else if (!role && !kindsWithOutput.includes(kind)) refuse("output", takenBy(kindsWithOutput));
  for (const key of settingKeys) {
    const { kinds } = hookKeys[key];
    if (kinds && !kinds.includes(kind)) refuse(key, takenBy(kinds));
  }
  if (kind === "action" && written.retry !== undefined && !written.durable) {
    const remedy = "Remove it, or add `durable: true`: only stored deliveries are retried.";
    site
      .key("retry")
      .report("misplaced-key", { key: "retry", what: "an action that is not durable", remedy });
  }
}

function checkService({ name, value, site }: Definition<WrittenHook>, { permissions }: HookSettings): void {
  const field = serviceField(name);
  if (isContextField(field)) site.report("reserved-service-name", { name, field });
  if (value.mcp) {
    const remedy = "Remove it: only plugins and the host can reach a service.";
    site.key("mcp").report("misplaced-key", { key: "mcp", what: "a service", remedy });
  }
  if (permissions.invoke === "host") {
    const remedy = "Set `permissions.invoke` to the capabilities that a plugin needs, or to [].";
    const what = "a call that only the host may invoke";
    site.key("service").report("misplaced-key", { key: "service", what, remedy });
  }
}

/** The schema of what a filter transforms; nothing, after a diagnostic, if it has none. */
function filterValue(
  { value: written, site }: Definition<WrittenHook>,
  input: Schema | undefined,
  linked: Linked,
): Schema | undefined {
  const { value: field } = written;
  if (input === undefined) {
    site.report("missing-key", {
      key: "input",
      where: "a filter",
      remedy: "Add `input`: the schema of what it transforms.",
    });
    return undefined;
  }
  if (field !== undefined && !checkField(field, input, linked, site.at("value"))) return undefined;
  if (field !== undefined && !requiresField(input, field, linked.byName))
    site.at("value").report("optional-value", { field });
  return field === undefined ? input : fieldSchema(input, field, linked.byName);
}

function checkField(field: string, schema: Schema | undefined, linked: Linked, site: Site): boolean {
  const fields = possibleFields(schema ?? true, linked.byName);
  if (fields.includes(field)) return true;
  const key = String(site.path[2]);
  const side = key === "dedupeBy" ? "output" : "input";
  site.report("unknown-field", { key, field, side, fields, suggestion: closest(field, fields) });
  return false;
}

/** Drops the ways of writing "nothing": `{}` for no input, and null for a `first` that nobody answers. */
function plainExample(
  { description, input, output }: Example,
  result: Result,
  schema: Schema | undefined,
): Example {
  const noInput =
    input === undefined || (schema === undefined && /^(null|\{\})$/.test(JSON.stringify(input)));
  const noOutput = output === undefined || (result.or === null && output === null);
  return {
    ...(description !== undefined && { description }),
    ...(!noInput && { input }),
    ...(!noOutput && {
      output: result.form === "verdict" && typeof output === "boolean" ? { allow: output } : output,
    }),
  };
}
