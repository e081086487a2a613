import type { HookSettings } from "../catalog/definition.js";
import type { Kind } from "../catalog/kinds.js";

/** A JSON Schema as in `catalog.json`: each `$ref` is the name of one of the catalog's `schemas`. */
export type SchemaData = boolean | { readonly [keyword: string]: unknown };

/** Where a call takes raw HTTP requests. A segment of the path is text, or a parameter such as `:form`. */
export interface RouteData {
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  readonly path: string;
}

/** A call as an MCP tool. Both names begin with the plugin's. */
export interface ToolData {
  readonly name: string;
  readonly portableName: string;
  readonly title?: string;
  readonly readOnly?: boolean;
  readonly destructive?: boolean;
  readonly idempotent?: boolean;
  readonly openWorld?: boolean;
}

/** A `HookDefinition` with schemas in place of validators. A plugin has no provider, task, role, target or queue. */
export interface HookData extends Omit<HookSettings, "trusted" | "target" | "durable" | "retry"> {
  readonly name: string;
  readonly kind: Exclude<Kind, "provider" | "task">;
  readonly description: string;
  readonly useCases?: readonly string[];
  readonly deprecated?: string;
  /** Its entry among the catalog's fingerprints. A plugin that uses the hook must have been built on the same. */
  readonly fingerprint?: string;
  readonly input?: SchemaData;
  /** What one handler gives: the output, one item of a collect, or a filter's value. */
  readonly result?: SchemaData;
  readonly metadata?: SchemaData;
  readonly errors?: readonly { readonly reason: string; readonly data?: SchemaData }[];
  /** The host has the schemas of a route, and reads neither `input` nor `result`. */
  readonly route?: RouteData;
  /** Absent: it is no tool. */
  readonly mcp?: ToolData;
}

/** One part of a page. Each but `text`, which is Markdown, names calls of the same catalog. */
export type BlockData = { readonly title?: string } & (
  | { readonly text: string }
  | { readonly details: string }
  | { readonly table: string; readonly rowActions?: readonly string[] }
  | { readonly form: string }
);

/** A page of the console. */
export interface PageData {
  readonly title: string;
  readonly blocks: readonly BlockData[];
}

/** A plugin's own catalog, as JSON. Generated code puts it in the plugin's `provides`. */
export interface PluginCatalog {
  /** The version of this shape. A host refuses one that it does not know. */
  readonly format: 1;
  /** The plugin's id, and the first segment of each hook's name. */
  readonly name: string;
  /** Every named schema that its hooks lead to, also those of the catalogs that it extends. */
  readonly schemas?: Readonly<Record<string, SchemaData>>;
  readonly hooks: readonly HookData[];
  /** By the name that their addresses have. */
  readonly pages?: Readonly<Record<string, PageData>>;
}
