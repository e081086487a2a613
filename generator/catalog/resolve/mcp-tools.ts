import type { Kind, Permissions } from "../../../runtime/contract/catalog/kinds.js";
import type { Site } from "../../diagnostics/site.js";
import { kindTraits } from "../../model/kinds/index.js";
import type { Hook, Tool } from "../../model/model.js";
import type { WrittenHook } from "../check/written.js";
import type { Definition } from "./definitions.js";

/** The longest tool name that every client accepts. */
export const longestToolName = 64;

/** A tool's name for the clients that refuse dots. */
export function portableNameOf(name: string): string {
  return name.replace(/[.:]/g, "_");
}

/** A hook as an MCP tool, if it is one. Hints that it does not give are MCP's own cautious defaults. */
export function toolOf(
  { name: hook, value: { mcp }, site }: Definition<WrittenHook>,
  kind: Kind,
  { invoke }: Permissions,
): Tool | undefined {
  if (mcp && invoke === "host") site.key("mcp").report("mcp-unreachable", { name: hook });
  if (invoke === "host" || !(mcp ?? kindTraits[kind].defaults.mcp)) return undefined;
  const given = typeof mcp === "object" ? mcp : {};
  const { name = hook.replaceAll(":", "."), title, readOnly = false, openWorld = true } = given;
  const { destructive = !readOnly, idempotent = readOnly } = given;
  const portableName = portableNameOf(name);
  return {
    name,
    portableName,
    ...(title !== undefined && { title }),
    readOnly,
    destructive,
    idempotent,
    openWorld,
  };
}

/** Reports tool names that are too long, or that two hooks share. */
export function checkToolNames(hooks: readonly { readonly hook: Hook; readonly site: Site }[]): void {
  const owners = new Map<string, (typeof hooks)[number]>();
  for (const entry of hooks) {
    const { name, mcp } = entry.hook;
    if (!mcp) continue;
    const siteOf = ({ hook, site }: typeof entry): Site =>
      hook.mcp?.name === hook.name.replaceAll(":", ".") ? site : site.at("mcp", "name");
    const tool = mcp.portableName;
    const first = owners.get(tool);
    if (tool.length > longestToolName) siteOf(entry).report("mcp-name", { name, tool, other: undefined });
    else if (!first) owners.set(tool, entry);
    // Two hooks with one path have their own diagnostic.
    else if (first.hook.name.replaceAll(":", ".") !== name.replaceAll(":", ".")) {
      siteOf(entry).report("mcp-name", { name, tool, other: first.hook.name }, siteOf(first));
    }
  }
}
