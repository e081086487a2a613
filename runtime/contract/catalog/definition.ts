import type { Issue } from "../hook-error.js";
import type { ErrorPolicy, Kind, Permissions } from "./kinds.js";
import type { RetryPolicy } from "./retry.js";
import type { Role } from "./roles.js";

/** A schema, compiled at generation time. */
export interface Validator {
  /** A missing value passes as it is. Where it does not, it is taken for an empty object. */
  readonly acceptsMissing: boolean;
  /** What keeps a value from being JSON that fits the schema, or `undefined` if nothing does. */
  issuesIn(value: unknown): readonly Issue[] | undefined;
  /** Gives a copy of a value with its defaults filled in. Only a hook with `applyDefaults` has it. */
  readonly fill?: (value: unknown) => unknown;
  /** Gives a deep copy that shares the parts which are not JSON. Only a schema that holds a `tsType` has it. */
  readonly copy?: (value: unknown) => unknown;
}

/** How a hook behaves, with every default resolved. The model and the runtime share this shape. */
export interface HookSettings {
  readonly permissions: Permissions;
  readonly priority: number;
  /** Milliseconds per handler; 0 for none. */
  readonly timeout: number;
  readonly errorPolicy: ErrorPolicy;
  /** Only in-process plugins may handle it. */
  readonly trusted?: boolean;
  /** The absent fields of the input get their defaults. Its validator does that. */
  readonly applyDefaults?: boolean;
  /** call: the input fields that select a claimed handler. */
  readonly target?: readonly string[];
  /** call: plugins have it on `ctx`, with no allowlist, and no other caller can reach it. */
  readonly service?: boolean;
  /** action: the caller does not wait. */
  readonly detached?: boolean;
  /** action: queued, and retried per handler. */
  readonly durable?: boolean;
  /** A durable action: how its failed deliveries are retried. */
  readonly retry?: RetryPolicy;
  /** filter: the input field being transformed. Absent: the whole input. */
  readonly value?: string;
  /** filter: what a handler that returns nothing means. Absent: `keep`. */
  readonly onVoid?: "keep" | "error";
  /** filter: a handler may return `false` to stop the chain. */
  readonly cancellable?: boolean;
  /** collect: of the items that share this field, only the last stays. */
  readonly dedupeBy?: string;
  /** action, collect: the handlers run at the same time. */
  readonly parallel?: boolean;
}

/** One hook, as generated code hands it to the runtime. */
export interface HookDefinition extends HookSettings {
  readonly name: string;
  readonly kind: Kind;
  readonly description: string;
  /** What people use it for. Search reads them. */
  readonly useCases?: readonly string[];
  readonly role?: Role;
  readonly deprecated?: string;
  /** Absent: the hook takes no input. */
  readonly input?: Validator;
  /**
   * Checks what one handler gives: the output, one item of a collect, or a filter's value. Absent: a call,
   * provider or task has no output, and a first, collect or filter takes any JSON.
   */
  readonly result?: Validator;
  /** Checks `ctx.metadata`. Absent: it may be any object. */
  readonly metadata?: Validator;
  /** The reasons that a handler may give with `Rejected`, each with the check of its `data` if it has any. */
  readonly errors?: readonly { readonly reason: string; readonly data?: Validator }[];
}

/** The settings of undeclared actions and filters, for a catalog that allows them. */
export interface OpenHooks {
  readonly action?: HookSettings;
  readonly filter?: HookSettings;
}

/** A hook as an MCP tool. */
export interface ToolDefinition {
  readonly hook: string;
  /** The name for clients that refuse dots. */
  readonly portableName: string;
  /** The argument that holds the input, where the input is not an object. */
  readonly inputKey?: string;
  /** The field of the structured content that holds the result, where the result is not an object. */
  readonly outputKey?: string;
  /** It gives a result, although the configuration leaves its `outputSchema` out. */
  readonly hasResult?: boolean;
  /** Its entry in `mcp.json`. */
  readonly tool: {
    readonly name: string;
    readonly title?: string;
    readonly description: string;
    readonly inputSchema: { readonly type: "object"; readonly [keyword: string]: unknown };
    readonly outputSchema?: { readonly type: "object"; readonly [keyword: string]: unknown };
    readonly annotations: Readonly<Record<string, string | boolean>>;
  };
}

/** By hook name: its kind, a colon and a digest of its schemas. */
export type Fingerprints = Readonly<Record<string, string>>;

/** The catalog that a plugin was written against. */
export interface CatalogRecord {
  readonly name: string;
  readonly version: string;
  readonly fingerprints: Fingerprints;
}

/** An earlier version of a catalog. It lists the hooks that have changed since, but not so as to break a plugin. */
export interface EarlierCatalog {
  readonly name: string;
  readonly version: string;
  /** Their earlier fingerprints, where callers do not break. */
  readonly calls: Fingerprints;
  /** The same, where handlers do not. */
  readonly handles: Fingerprints;
}

/** A catalog, as generated code hands it to the runtime. */
export interface CatalogDefinition {
  /** The version of this shape. The runtime refuses one that it does not know. */
  readonly format: 1;
  readonly name: string;
  readonly version: string;
  readonly description?: string;
  readonly capabilities: readonly { readonly name: string; readonly description: string }[];
  readonly hooks: readonly HookDefinition[];
  readonly open?: OpenHooks;
  /** Absent in code that the first release generated. */
  readonly fingerprints?: Fingerprints;
  /** From `compatibleWith` in the configuration. */
  readonly compatible?: readonly EarlierCatalog[];
  /** Loads the MCP tools, which only a host that serves MCP needs. */
  readonly tools: () => Promise<readonly ToolDefinition[]>;
}
