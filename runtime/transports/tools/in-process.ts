import type { CatalogDefinition } from "../../contract/catalog/definition.js";
import { HookError } from "../../contract/hook-error.js";
import type { CallOptions, Caller, TenantOption } from "../../contract/transport.js";
import type { Connectable } from "../../host/api/host-types.js";
import { mayInvoke } from "../../dispatch/permissions.js";
import { deliverableResult } from "../../validation/delivery.js";
import { type Fields, isFields } from "../../validation/fields.js";
import {
  inputVerdict,
  type StandardSchema,
  standardSchema,
} from "../../validation/schemas/standard-schema.js";
import { checkedCaller } from "../wire/caller.js";
import { checkStart } from "../wire/start-up.js";
import {
  argumentName,
  inputOf,
  type Toolbox,
  toolboxOf,
  type ToolEntry,
  type ToolNames,
  withPluginTools,
} from "./toolbox.js";

/** The options of `createTools`. */
export interface ToolsOptions extends TenantOption, Pick<CallOptions, "correlationId" | "metadata"> {
  /** Whose permissions the model has. */
  readonly caller: Caller;
  /** Default: `portable`, which every model API accepts. */
  readonly names?: ToolNames | undefined;
}

/** A hook that a model may use. It is a tool of the AI SDK as it stands. */
export interface HookTool {
  /** The name of the hook that it invokes. */
  readonly hook: string;
  readonly description: string;
  /** The MCP hints, such as `readOnlyHint` and `destructiveHint`. */
  readonly annotations: Readonly<Record<string, string | boolean>>;
  /** The arguments, which are always an object. */
  readonly inputSchema: StandardSchema<Record<string, unknown>>;
  /** Invokes the hook, and resolves to its result as plain JSON. A failure is a `HookError`. */
  readonly execute: (
    args: Record<string, unknown>,
    options?: { readonly abortSignal?: AbortSignal | undefined },
  ) => Promise<unknown>;
}

const toolboxes = new WeakMap<CatalogDefinition, Map<ToolNames, () => Promise<Toolbox>>>();

/** The tools that a caller may use, by name, ready to run in this process. It is cheap enough to call per request. */
export async function createTools(
  host: Connectable,
  options: ToolsOptions,
): Promise<Record<string, HookTool>> {
  checkStart(host, options, ["caller", "tenant", "names", "correlationId", "metadata"]);
  const caller = checkedCaller(options?.caller, "The option caller of createTools");
  const { names = "portable", ...connection } = options;
  const transport = host.connect(connection);
  const { entries } = await withPluginTools(await sharedToolbox(host.catalog, names), host, {
    ...connection,
    caller,
  });

  const toolOf = (entry: ToolEntry): HookTool => {
    const { hook, listed } = entry;
    return {
      hook: hook.name,
      description: listed.description,
      annotations: listed.annotations,
      inputSchema: argumentsSchema(entry),
      async execute(args = {}, { abortSignal: signal } = {}) {
        if (!isFields(args))
          throw new HookError("InvalidParams", `The arguments of ${listed.name} must be an object.`);
        const result = await transport.invoke(hook.name, inputOf(entry, args), { signal });
        return deliverableResult(hook.name, hook, result);
      },
    };
  };
  return Object.fromEntries(
    entries.filter(({ hook }) => mayInvoke(caller, hook)).map((entry) => [entry.listed.name, toolOf(entry)]),
  );
}

function sharedToolbox(catalog: CatalogDefinition, names: ToolNames): Promise<Toolbox> {
  const byNames = toolboxes.get(catalog) ?? new Map<ToolNames, () => Promise<Toolbox>>();
  const toolbox = byNames.get(names) ?? toolboxOf(catalog, names);
  toolboxes.set(catalog, byNames.set(names, toolbox));
  return toolbox();
}

function argumentsSchema(entry: ToolEntry): StandardSchema<Fields> {
  const { inputKey } = entry.definition;
  return standardSchema(
    (args = {}) => {
      if (!isFields(args)) return { issues: [{ message: "must be an object", path: [] }] };
      const { issues } = inputVerdict(entry.hook.input, inputOf(entry, args));
      if (!issues) return { value: args };
      const start = inputKey === undefined ? [] : [inputKey];
      return {
        issues: issues.map(({ message, path }) => ({
          message,
          path: [...start, ...path.map((key) => argumentName(entry, key))],
        })),
      };
    },
    () => JSON.parse(JSON.stringify(entry.listed.inputSchema)) as Fields,
  );
}
