import { Site } from "../../diagnostics/site.js";
import { closest } from "../../diagnostics/suggestion.js";
import type { WrittenSettings } from "../../model/hook-keys.js";
import { hookNameProblem, isCapabilityName, isSchemaName, segmentsOf } from "../../model/names.js";
import type { WrittenHook } from "../check/written.js";
import type { Definition, Definitions } from "./definitions.js";

/** Reports the schemas and capabilities whose names are not allowed. */
export function checkSharedNames(schemas: Definitions<unknown>, capabilities: Definitions<unknown>): void {
  for (const { name, site } of schemas.byName.values()) {
    const remedy =
      'Use ASCII letters, digits, "_", "-" and ".", as in BlogPost. Its `title` can be any text.';
    if (!isSchemaName(name)) site.report("invalid-name", { what: "schema", name, remedy });
  }
  for (const { name, site } of capabilities.byName.values()) {
    const remedy = "Use one word without spaces, such as posts:read.";
    if (!isCapabilityName(name)) site.report("invalid-name", { what: "capability", name, remedy });
  }
}

/** Reports the hooks that could not all be methods of one client, and the roles that are given twice. */
export function checkHookNames(hooks: Definitions<WrittenHook>): void {
  const byPath = new Map<string, Definition<WrittenHook>>();
  const byRole = new Map<string, Definition<WrittenHook>>();
  for (const hook of hooks.byName.values()) {
    const {
      name,
      site,
      value: { role },
    } = hook;
    const problem = hookNameProblem(name);
    const path = segmentsOf(name).join(".");
    const twin = byPath.get(path);
    if (problem && "reserved" in problem) site.report("reserved-name", { name, segment: problem.reserved });
    else if (problem) {
      const remedy =
        'Use up to 256 ASCII letters, digits, "_" and "-", in segments joined by "." or ":", as in posts.get.';
      site.report("invalid-name", { what: "hook", name, remedy });
    } else if (twin) site.report("name-clash", { name, other: twin.name, path }, twin.site);
    else byPath.set(path, hook);

    const rival = role && byRole.get(role);
    if (rival)
      site.at("role").report("duplicate-definition", { what: "role", name: role }, rival.site.at("role"));
    else if (role) byRole.set(role, hook);
  }

  const reported = new Set<string>();
  for (const [longer, { name: other, site }] of byPath) {
    for (const { index } of longer.matchAll(/\./g)) {
      const path = longer.slice(0, index);
      const prefix = byPath.get(path);
      if (!prefix || reported.has(path)) continue;
      reported.add(path);
      prefix.site.report("name-clash", { name: prefix.name, other, path }, site);
    }
  }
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
