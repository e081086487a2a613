import type { Kind } from "../../../runtime/contract/catalog/kinds.js";
import type { Role } from "../../../runtime/contract/catalog/roles.js";
import type { PageData, RouteData } from "../../../runtime/contract/plugins/plugin-catalog.js";
import type { WrittenSettings } from "../../model/hook-keys.js";
import type { Example, Json, Schema, Tool } from "../../model/model.js";

// The shapes that catalog.schema.json describes. Whatever broke that schema has been removed, so even a required
// key may be absent.

/** A hook as written. A name given as its `input` or `output` has become a `$ref`. */
export interface WrittenHook extends WrittenSettings {
  readonly kind?: Kind;
  readonly role?: Role;
  readonly route?: Partial<RouteData>;
  readonly description?: string;
  readonly useCases?: readonly string[];
  readonly deprecated?: string;
  readonly input?: Schema;
  readonly output?: Schema;
  readonly metadata?: Schema;
  readonly errors?: Readonly<Record<string, { readonly description?: string; readonly data?: Schema }>>;
  readonly examples?: readonly Example[];
  readonly mcp?: boolean | Partial<Omit<Tool, "portableName">>;
  readonly [extension: `x-${string}`]: Json;
}

/** One document of a catalog as written. */
export interface WrittenCatalog {
  readonly hookspec?: 1;
  readonly info?: { readonly name?: string; readonly version?: string; readonly description?: string };
  readonly extends?: readonly string[];
  readonly pages?: Readonly<Record<string, PageData>> | null;
  readonly area?: string | { readonly name?: string; readonly title?: string; readonly description?: string };
  readonly capabilities?: Readonly<Record<string, string>> | null;
  readonly defaults?: WrittenSettings;
  readonly open?: { readonly action?: WrittenSettings; readonly filter?: WrittenSettings };
  readonly schemas?: Readonly<Record<string, Schema>> | null;
  readonly hooks?: Readonly<Record<string, WrittenHook>> | null;
}
