import type { CatalogRecord } from "../../contract/catalog/definition.js";
import { handlerEntries, inheritedNames, isPlain } from "../../contract/plugins/handler-map.js";
import type { Log } from "../../contract/log.js";
import { catalogRecordKey } from "../../contract/symbols.js";
import { declarations, declaredKeys } from "../../host/api/declarations.js";
import type { Plugin } from "../../host/api/plugin-types.js";
import type { GuestHandler } from "../../transports/guest/manifest.js";
import { describeIssues } from "../../validation/checks.js";
import { jsonIssue } from "../../validation/json.js";

/** One of the plugin's handlers. */
export interface Served {
  readonly hook: string;
  readonly handler: (input: unknown, ctx: unknown) => unknown;
  readonly options: Omit<GuestHandler, "hook">;
}

/** Runs a plugin's `setup`, and gives its handlers and the manifest that lists them. */
export async function setUp(plugin: Plugin, log: Log): Promise<{ handlers: Served[]; manifest: object }> {
  if (typeof plugin !== "object" || plugin === null)
    throw new TypeError("The module's default export must be a plugin, as from definePlugin.");
  const builtFor = Reflect.get(plugin, catalogRecordKey) as CatalogRecord | undefined;
  const isHook = (name: string): boolean => Object.hasOwn(builtFor?.fingerprints ?? {}, name);
  const handlers = new Set<Served>();
  let isSetUp = false;
  const requireSetup = (): void => {
    if (isSetUp) throw new TypeError("In the sandbox, handlers can be added and removed only during setup.");
  };

  function on(hook: string, entry: unknown, given?: object): () => void {
    requireSetup();
    const { handler, ...options } = {
      ...(typeof entry === "object" ? entry : { handler: entry }),
      ...given,
    } as Served["options"] & Pick<Served, "handler">;
    if (typeof handler !== "function") throw new TypeError(`The handler of ${hook} must be a function.`);
    const served = { hook, handler, options };
    handlers.add(served);
    return () => {
      requireSetup();
      handlers.delete(served);
    };
  }

  const listed = handlerEntries(plugin.id, plugin.hooks, isHook);
  for (const [hook, entry] of listed) on(hook, entry);
  for (const name of isPlain(plugin) ? [] : new Set([...Object.keys(plugin), ...inheritedNames(plugin)])) {
    if (!/[.:@]/.test(name) || listed.some(([hook]) => hook === name)) continue;
    const member: unknown = Reflect.get(plugin, name);
    on(name, typeof member === "function" ? member.bind(plugin) : member);
  }
  await plugin.setup?.({ plugin: { id: plugin.id, version: plugin.version }, log, on } as never);
  isSetUp = true;

  // A plain object's stray keys go along, for the host to refuse.
  const keys = isPlain(plugin)
    ? Object.keys(plugin).filter((key) => declarations[key as keyof Plugin]?.sort !== "code")
    : declaredKeys("code");
  const manifest = {
    ...Object.fromEntries(keys.map((key) => [key, Reflect.get(plugin, key)])),
    handlers: Array.from(handlers, ({ hook, options }) => ({ hook, ...options })),
    builtFor,
  };
  const issue = jsonIssue(manifest);
  if (issue) throw new TypeError(`In what the plugin declares, ${describeIssues([issue])}.`);
  return { handlers: [...handlers], manifest };
}
