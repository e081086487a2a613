import type { CatalogDefinition, HookDefinition } from "../contract/catalog/definition.js";
import { handlerEntries } from "../contract/plugins/handler-map.js";
import type { Requirement } from "../contract/catalog/kinds.js";
import { type Caller, type HookSummary, summaryOf } from "../contract/transport.js";
import type { Plugin } from "../host/api/plugin-types.js";
import { covers } from "../dispatch/permissions.js";

/** What a plugin or a caller asks for, in the catalog's words. */
export interface ManifestDescription {
  readonly capabilities: readonly { readonly name: string; readonly description: string }[];
  /** The calls that its allowlist covers, and the services that its capabilities open. */
  readonly calls: readonly HookSummary[];
  /** The hooks that a plugin lists under `hooks`. Those that `setup` adds cannot be known without running it. */
  readonly handles: readonly HookSummary[];
  readonly allowedHosts: readonly string[];
  /** What it names and the catalog does not have, or keeps to the host. */
  readonly unknown: {
    readonly capabilities: readonly string[];
    readonly calls: readonly string[];
    readonly handles: readonly string[];
  };
  /** The capabilities that its calls and handlers need, and that it does not ask for. */
  readonly missing: readonly { readonly capability: string; readonly neededBy: readonly string[] }[];
}

/** What to show before a plugin or a caller is let in. */
export function describeManifest(catalog: CatalogDefinition, manifest: Plugin | Caller): ManifestDescription {
  const isCaller = "apiVersion" in manifest;
  const held = manifest.capabilities ?? [];
  const patterns = (isCaller ? manifest.hooks?.calls : manifest.calls) ?? [];
  const isHook = (asked: string): boolean => catalog.hooks.some(({ name }) => name === asked);
  const handled = isCaller ? [] : handlerEntries(manifest.id, manifest.hooks, isHook).map(([name]) => name);

  const capabilities = catalog.capabilities.filter(({ name }) => held.includes(name));
  const listed = catalog.hooks.filter(
    ({ name, kind, permissions, service }) =>
      kind === "call" &&
      permissions.invoke !== "host" &&
      !(service && isCaller) &&
      patterns.some((pattern) => covers(pattern, name)),
  );
  // A service needs no entry, and one that every plugin has is nothing to consent to.
  const isOpened = ({ permissions: { invoke } }: HookDefinition): boolean =>
    !isCaller && invoke !== "host" && invoke.length > 0 && invoke.every((each) => held.includes(each));
  const calls = catalog.hooks.filter((hook) => (hook.service ? isOpened(hook) : listed.includes(hook)));
  const handles = catalog.hooks.filter(
    ({ name, permissions }) => permissions.handle !== "host" && handled.includes(name),
  );

  const missing = new Map<string, string[]>();
  const need = (hook: string, requirement: Requirement): void => {
    for (const capability of requirement) {
      if (!held.includes(capability)) missing.set(capability, [...(missing.get(capability) ?? []), hook]);
    }
  };
  for (const { name, permissions } of calls) need(name, permissions.invoke);
  for (const { name, permissions } of handles) need(name, permissions.handle);

  return {
    capabilities,
    calls: calls.map(summaryOf),
    handles: handles.map(summaryOf),
    allowedHosts: isCaller ? [] : (manifest.allowedHosts ?? []),
    unknown: {
      capabilities: held.filter((asked) => !capabilities.some(({ name }) => name === asked)),
      calls: patterns.filter((pattern) => !listed.some(({ name }) => covers(pattern, name))),
      handles: handled.filter((asked) => !handles.some(({ name }) => name === asked)),
    },
    missing: [...missing].map(([capability, neededBy]) => ({ capability, neededBy })),
  };
}
