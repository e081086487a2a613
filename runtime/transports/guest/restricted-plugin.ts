import type { GuestParts } from "../../contract/plugins/guests.js";
import { invalidPlugin } from "../../contract/plugins/refusals.js";
import { restrictionsKey } from "../../contract/symbols.js";
import { messageOf } from "../../dispatch/failures.js";
import type { Plugin } from "../../host/api/plugin-types.js";
import { isFields } from "../../validation/fields.js";
import { addressCheck, canCheckAddresses } from "./http/addresses.js";
import { boundedPattern } from "./bounded-pattern.js";
import type { ContextLimits } from "./limited-context.js";

const valuesOf = (map: unknown): unknown[] => (isFields(map) ? Object.values(map) : []);
const fieldOf = (entry: unknown, key: string): unknown[] =>
  isFields(entry) ? [entry[key] ?? []].flat() : [];

/** Each of these costs the host work outside the plugin's own runs. An index is one in the shared database. */
const declarations: readonly (readonly [what: string, max: number, of: (plugin: Plugin) => unknown[]])[] = [
  ["handlers", 1000, ({ hooks }) => valuesOf(hooks).flat()],
  [
    "dependencies",
    32,
    ({ hooks }) =>
      valuesOf(hooks)
        .flat()
        .flatMap((entry) => fieldOf(entry, "dependencies")),
  ],
  ["settings", 100, ({ settings }) => valuesOf(settings)],
  [
    "values of settings",
    1000,
    ({ settings }) => valuesOf(settings).flatMap((field) => fieldOf(field, "enum")),
  ],
  ["collections", 100, ({ storage }) => valuesOf(storage)],
  [
    "indexes",
    32,
    ({ storage }) =>
      valuesOf(storage).flatMap((entry) => [
        ...new Set([...fieldOf(entry, "indexes"), ...fieldOf(entry, "unique")].flat()),
      ]),
  ],
];

/**
 * Keeps what an untrusted plugin declares from harming the host: its timeouts, patterns, indexes and declared tasks.
 * Throws `InvalidPlugin`, or a `TypeError` for wrong `allowedAddresses`.
 */
export function restrictedPlugin(plugin: Plugin, limits: ContextLimits): Plugin & GuestParts {
  if (canCheckAddresses()) addressCheck(limits.allowedAddresses ?? []);
  for (const [what, max, of] of declarations) {
    const { length } = of(plugin);
    if (length > max)
      throw invalidPlugin(plugin.id, `declares ${length} ${what}, and the sandbox allows ${max}`);
  }
  const tests = new Map<string, (text: string) => boolean>();
  for (const pattern of valuesOf(plugin.settings).flatMap((field) => fieldOf(field, "pattern"))) {
    try {
      if (typeof pattern === "string") tests.set(pattern, boundedPattern(pattern));
    } catch (error) {
      throw invalidPlugin(
        plugin.id,
        `has a setting whose pattern the sandbox cannot take. ${messageOf(error)}`,
      );
    }
  }
  const matches = (pattern: string, text: string): boolean => tests.get(pattern)?.(text) ?? false;
  return { ...plugin, [restrictionsKey]: { declaredJobs: limits.schedules, matches } };
}
