import type { ts } from "ts-morph";
import type { Requirement } from "../../../runtime/contract/catalog/kinds.js";
import { covers } from "../../../runtime/dispatch/permissions.js";
import { diagnose, type Diagnostic } from "../../diagnostics/diagnostics.js";
import { isRouted } from "../../model/hook-keys.js";
import type { Model } from "../../model/model.js";
import { type HookReference, isFiring } from "./hook-references.js";
import { placeOf } from "./places.js";
import type { PluginSource } from "./plugins.js";

/** Where a plugin asks for less than it uses. */
export function missingGrants(plugin: PluginSource, model: Model): Diagnostic[] {
  const { id, capabilities, calls, allowedHosts } = plugin;
  const found: Diagnostic[] = [];
  const missing = (at: ts.Node, use: string, lack: string, remedy: string): void =>
    void found.push(diagnose("missing-grant", { plugin: id, use, lack, remedy }, placeOf(at)));

  for (const reference of plugin.uses) {
    const { hook, at } = reference;
    const use = `${isFiring(reference) ? "invokes" : "handles"} ${hook}`;
    const needed = requirementOf(reference, model);
    if (needed === "host") {
      missing(
        at,
        use,
        "only the host may",
        "Change the hook's permissions in the catalog, or leave this to the host.",
      );
      continue;
    }
    const lacking = needed.filter((each) => !capabilities.items.some(({ text }) => text === each));
    if (capabilities.complete && lacking.length > 0) {
      missing(
        at,
        use,
        `does not ask for ${lacking.join(" and ")}`,
        `Add ${lacking.map((each) => `"${each}"`).join(" and ")} to its capabilities.`,
      );
    }
    if (
      calls.complete &&
      needsAllowlist(reference, model) &&
      !calls.items.some(({ text }) => covers(text, hook ?? ""))
    ) {
      missing(at, use, "its allowlist does not cover it", `Add "${hook}" to its calls.`);
    }
  }
  const http = plugin.reads.get("http");
  if (http && allowedHosts.complete && allowedHosts.items.length === 0) {
    missing(
      http,
      "uses ctx.http",
      "may reach no host",
      "List the hosts that it fetches from in allowedHosts.",
    );
  }
  return found;
}

/** Where a plugin asks for more than it uses. `services` has the capability of each service that needs one. */
export function unusedGrants(
  plugin: PluginSource,
  model: Model,
  services: ReadonlyMap<string, string>,
): Diagnostic[] {
  const { id, possibleUses, reads } = plugin;
  if (!possibleUses.complete) return [];
  const unused = (at: ts.Node, grant: string, remedy = "Take it out of the manifest."): Diagnostic[] => [
    diagnose("unused-grant", { plugin: id, grant, remedy }, placeOf(at)),
  ];

  const used = new Set([
    ...possibleUses.items.flatMap((each) => capabilitiesIn(requirementOf(each, model))),
    ...[...reads.keys()].flatMap((name) => services.get(name) ?? []),
  ]);
  // A capability that guards no hook and no service is one that the host checks for itself.
  const settings = [...model.hooks, ...Object.values(model.open ?? {})];
  const guarding = new Set([
    ...services.values(),
    ...settings.flatMap(({ permissions }) =>
      [permissions.invoke, permissions.handle].flatMap(capabilitiesIn),
    ),
  ]);
  const called = new Set(
    possibleUses.items.filter((each) => needsAllowlist(each, model)).map(({ hook }) => hook),
  );

  return [
    ...plugin.capabilities.items.flatMap(({ text, at }) =>
      guarding.has(text) && !used.has(text) ? unused(at, `the capability ${text}`) : [],
    ),
    ...plugin.calls.items.flatMap(({ text, at }) => {
      const covered = model.hooks.filter(
        (hook) => hook.kind === "call" && isRouted(hook) && covers(text, hook.name),
      );
      const made = covered.filter(({ name }) => called.has(name)).map(({ name }) => `"${name}"`);
      if (made.length === 0)
        return called.has(text) ? [] : unused(at, `${text.endsWith("*") ? "the calls" : "the call"} ${text}`);
      if (made.length === covered.length) return [];
      return unused(
        at,
        `${covered.length - made.length} of the ${covered.length} calls under ${text}`,
        `Replace it with ${made.join(", ")}.`,
      );
    }),
    ...plugin.allowedHosts.items.flatMap(({ text, at }) =>
      reads.has("http") ? [] : unused(at, `the host ${text}`),
    ),
  ];
}

function requirementOf(reference: HookReference, model: Model): Requirement {
  const { hook, via } = reference;
  // The runtime fires a schedule, under the host's own permissions.
  if (hook === undefined || via === "schedule") return [];
  const settings = model.hooks.find(({ name }) => name === hook) ?? model.open?.[reference.kind ?? "action"];
  return settings?.permissions[isFiring(reference) ? "invoke" : "handle"] ?? [];
}

function capabilitiesIn(requirement: Requirement): readonly string[] {
  return requirement === "host" ? [] : requirement;
}

function needsAllowlist(reference: HookReference, model: Model): boolean {
  const hook = model.hooks.find(({ name }) => name === reference.hook);
  return isFiring(reference) && hook?.kind === "call" && !hook.service;
}
