import type { BlockData, PageData } from "../../../runtime/contract/plugins/plugin-catalog.js";
import type { Site } from "../../diagnostics/site.js";
import { closest } from "../../diagnostics/suggestion.js";
import { type Path, valueAt } from "../../model/json.js";
import type { Model, Schema } from "../../model/model.js";
import { segmentsOf } from "../../model/names.js";
import { parametersOf } from "../../model/routes.js";
import type { NamedSchemas } from "../../model/schema/in-place.js";
import { schemasOf } from "../../model/schema/references.js";
import { holdersOfTsTypes } from "../../model/ts-types.js";
import type { WrittenHook } from "../check/written.js";
import type { Definitions, Part } from "./definitions.js";
import type { ResolvedHook } from "./hooks.js";

const what = "a plugin's catalog";
const hostOnlyKeys = ["role", "target", "durable", "retry", "trusted", "service"];
const blockKeys = ["text", "details", "table", "form"] as const;

/** Reports what only a plugin's catalog may have, in one that extends nothing. */
export function refusePluginKeys(parts: readonly Part[], hooks: Definitions<WrittenHook>): void {
  const refuse = (site: Site, key: string): void =>
    site.key(key).report("misplaced-key", {
      key,
      what: "a host's catalog",
      remedy: "Remove it. Only a plugin's catalog, which has `extends`, takes it.",
    });
  for (const { written, site } of parts) if (written.pages) refuse(site, "pages");
  for (const { value, site } of hooks.byName.values()) if (value.route) refuse(site, "route");
}

/** Reports what a plugin's catalog may not have. `parts` are its own documents. */
export function checkPlugin(
  parts: readonly Part[],
  definitions: Definitions<WrittenHook>,
  hooks: readonly ResolvedHook[],
  schemas: NamedSchemas,
  extended: readonly Model[],
): void {
  for (const { written, site } of parts) {
    for (const key of ["capabilities", "open"] as const)
      if (written[key])
        site.key(key).report("misplaced-key", { key, what, remedy: "Remove it: the host's apply." });
  }
  const header = parts.find(({ written }) => written.info?.name !== undefined);
  if (header) checkNamespace(header, hooks, extended);

  const live = new Set<Schema>(
    holdersOfTsTypes(
      hooks.flatMap(({ hook }) => schemasOf(hook)),
      schemas,
    ),
  );
  for (const { hook, site } of hooks) {
    const written = definitions.byName.get(hook.name)!.value;
    const refuse = (path: Path, key: string, remedy: string): void =>
      site.key(...path).report("misplaced-key", { key, what, remedy });
    for (const key of hostOnlyKeys)
      if (valueAt(written, [key])) refuse([key], key, "Remove it: only a host's hooks take it.");
    if (hook.kind === "provider" || hook.kind === "task")
      refuse(["kind"], hook.kind, "Use a call, which the plugin answers.");
    if (schemasOf(hook).some((schema) => live.has(schema))) refuse([], "tsType", "Pass only JSON.");
    if (hook.kind !== "call" && written.mcp)
      refuse(["mcp"], "mcp", "Remove it: only a plugin's calls can be tools.");
    if (hook.kind !== "call" && hook.permissions.invoke !== "host")
      refuse(
        ["permissions", "invoke"],
        "invoke",
        "Remove it, or make the hook a call: only the plugin fires the others.",
      );
    if (hook.kind === "call" && (written.permissions?.handle ?? "host") !== "host")
      refuse(["permissions", "handle"], "handle", "Remove it: the plugin handles its own calls.");
  }
  checkRoutes(hooks);
}

function checkNamespace(
  { written, site }: Part,
  hooks: readonly ResolvedHook[],
  extended: readonly Model[],
): void {
  const id = written.info!.name!;
  const owner = extended.find(
    (model) =>
      (model.extends && model.info.name === id) || model.hooks.some(({ name }) => segmentsOf(name)[0] === id),
  );
  const problem = owner
    ? `${owner.info.name} already uses it`
    : "it is not one word of letters, digits, _ and -";
  if (owner || !/^[\w-]+$/.test(id))
    return site.at("info", "name").report("invalid-namespace", { name: id, problem });
  for (const { hook, site: own } of hooks) {
    const [first, second] = segmentsOf(hook.name);
    if (first !== id || second === undefined) own.report("outside-namespace", { name: hook.name, id });
    else if (hook.mcp && !hook.mcp.portableName.startsWith(`${id}_`))
      own.at("mcp", "name").report("outside-namespace", { name: hook.mcp.name, id });
  }
}

function checkRoutes(hooks: readonly ResolvedHook[]): void {
  const taken = new Map<string, ResolvedHook>();
  for (const each of hooks) {
    const { route } = each.hook;
    if (!route) continue;
    const site = each.site.at("route", "path");
    const names = parametersOf(route);
    const shape = `${route.method} ${route.path.replace(/\/:[^/]*/g, "/:")}`;
    const twin = taken.get(shape);
    const refuse = (problem: string, remedy: string, ...others: Site[]): void =>
      site.report("invalid-route", { path: route.path, problem, remedy }, ...others);
    if (!/^(?:\/|(?:\/(?::[A-Za-z_]\w*|(?!\.\.?(?:\/|$))[\w.~-]+))+)$/.test(route.path))
      refuse(
        "is not a plain path",
        "Write segments of letters, digits and _.~-, or parameters, as in /in/:form.",
      );
    else if (new Set(names).size < names.length) refuse("has a parameter twice", "Rename one of them.");
    else if (twin)
      refuse(
        `takes the requests of ${twin.hook.name}`,
        "Change its path or its method.",
        twin.site.at("route", "path"),
      );
    else taken.set(shape, each);
  }
}

/** Reports the blocks that are of no one sort, or that name what is not one of the catalog's calls. */
export function checkPages(
  pages: Definitions<PageData>,
  hooks: readonly ResolvedHook[],
  areAllKnown: boolean,
): void {
  const calls = new Set(
    hooks.filter(({ hook }) => hook.kind === "call" && !hook.route).map(({ hook }) => hook.name),
  );
  for (const { name: page, value, site, part } of pages.byName.values()) {
    if (part.isDamaged("pages", page)) continue;
    if (!/^[A-Za-z][\w-]*$/.test(page))
      site.report("invalid-name", {
        what: "page",
        name: page,
        remedy: "Use one word, which becomes part of its address.",
      });
    for (const [index, block] of value.blocks.entries()) {
      const here = site.at("blocks", index);
      for (const [name, path] of callsIn(block, here)) {
        if (areAllKnown && !calls.has(name))
          here.at(...path).report("unknown-call", { name, suggestion: closest(name, calls) });
      }
    }
  }
}

function callsIn(block: BlockData, site: Site): [name: string, path: Path][] {
  const [key, second] = blockKeys.filter((each) => each in block);
  const actions = "rowActions" in block ? block.rowActions : undefined;
  const remedy = `A block has one of ${blockKeys.join(", ")}. Only a table has rowActions.`;
  if (key === undefined) site.report("missing-key", { key: "text", where: "a block", remedy });
  else if (second !== undefined || (actions && key !== "table"))
    site
      .key(second ?? "rowActions")
      .report("misplaced-key", { key: second ?? "rowActions", what: `a block with ${key}`, remedy });
  if (key === undefined || key === "text") return [];
  const own: [string, Path] = [(block as Record<typeof key, string>)[key], [key]];
  return [own, ...(actions ?? []).map((name, index): [string, Path] => [name, ["rowActions", index]])];
}
