import type { HookSettings } from "../../../runtime/contract/definition.js";
import type { Kind, Requirement } from "../../../runtime/contract/kinds.js";
import type { Site } from "../../diagnostics/site.js";
import { closest } from "../../diagnostics/suggestion.js";
import type { WrittenSettings } from "../check/written.js";
import type { Definitions } from "./definitions.js";

/** A hook's own settings, else its file's, else its kind's. The two sides of `permissions` fall back separately. */
export function resolveSettings(
  kind: Kind,
  own: WrittenSettings,
  defaults: WrittenSettings = {},
): HookSettings {
  const side = (name: "invoke" | "handle", isOpen: boolean): Requirement =>
    own.permissions?.[name] ?? defaults.permissions?.[name] ?? (isOpen ? [] : "host");
  return {
    permissions: { invoke: side("invoke", kind === "call"), handle: side("handle", kind !== "call") },
    priority: own.priority ?? defaults.priority ?? 100,
    timeout: own.timeout ?? defaults.timeout ?? 5000,
    errorPolicy: own.errorPolicy ?? defaults.errorPolicy ?? (kind === "action" ? "continue" : "abort"),
    ...(kind === "filter" && { onVoid: own.onVoid ?? defaults.onVoid ?? "keep" }),
    ...(own.detached && { detached: true }),
  };
}

/** Reports the capabilities that some settings need and the catalog does not declare. */
export function checkCapabilities(
  settings: WrittenSettings | undefined,
  site: Site,
  declared: Definitions<string>,
): void {
  if (!settings?.permissions || !declared.complete) return;
  for (const side of ["invoke", "handle"] as const) {
    const needed = settings.permissions[side] ?? "host";
    for (const [index, name] of needed === "host" ? [] : needed.entries()) {
      if (declared.byName.has(name)) continue;
      const suggestion = closest(name, declared.byName.keys());
      site.at("permissions", side, index).report("unknown-capability", { name, suggestion });
    }
  }
}
