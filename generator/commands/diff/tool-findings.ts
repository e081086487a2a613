import { toolDefinition } from "../../emit/mcp/tools.js";
import type { Hook, Model, Tool } from "../../model/model.js";
import { type Finding, finding } from "./change.js";
import { listed } from "./rule.js";

const hints = ["readOnly", "destructive", "idempotent", "openWorld"] as const satisfies (keyof Tool)[];

/** What changed in how a hook appears over MCP. */
export function toolFindings(before: Hook, after: Hook, oldModel: Model, newModel: Model): Finding[] {
  const [was, is] = [before.mcp, after.mcp];
  if (!was) return is ? [finding("tool-added", `It is now the MCP tool ${is.name}.`)] : [];
  if (!is) return [finding("tool-removed", `It is no longer the MCP tool ${was.name}.`)];

  const found: Finding[] = [];
  const name = (["name", "portableName"] as const).find((key) => was[key] !== is[key]);
  if (name) found.push(finding("tool-renamed", `The MCP tool ${was[name]} is now ${is[name]}.`));
  const flipped = hints.filter((hint) => was[hint] !== is[hint]).map((hint) => `${hint}: ${is[hint]}`);
  if (flipped.length > 0)
    found.push(finding("tool-hints-changed", `The MCP tool now has ${listed(flipped, "and")}.`));

  const [oldTool, newTool] = [toolDefinition(before, was, oldModel), toolDefinition(after, is, newModel)];
  for (const side of ["input", "output"] as const) {
    const [oldKey, newKey] = [oldTool[`${side}Key`], newTool[`${side}Key`]];
    if (oldKey === newKey || before[side] === undefined || after[side] === undefined) continue;
    const wrapping =
      newKey === undefined ? `no longer wrapped in { ${oldKey} }` : `now wrapped in { ${newKey} }`;
    found.push(finding("tool-rewrapped", `Over MCP, the ${side} is ${wrapping}.`));
  }
  return found;
}
