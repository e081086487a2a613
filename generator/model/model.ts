import type { HookSettings, OpenHooks } from "../../runtime/contract/catalog/definition.js";
import type { Kind } from "../../runtime/contract/catalog/kinds.js";
import type { Role } from "../../runtime/contract/catalog/roles.js";
import type { PageData, RouteData } from "../../runtime/contract/plugins/plugin-catalog.js";

/** Any value that JSON can carry. */
export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/** A value of JSON Schema's `type`. */
export type SchemaType = "null" | "boolean" | "integer" | "number" | "string" | "array" | "object";

type SchemaMap = { readonly [key: string]: Schema };

/**
 * A checked JSON Schema 2020-12. It has no `$defs`, `$id` or anchor: whatever a local pointer reached has become
 * a named schema. A map's keys are the user's, `__proto__` included, so read them as own properties only.
 */
export interface SchemaObject {
  /** Always the plain name of one of the model's schemas, never a pointer. Its siblings apply too. */
  readonly $ref?: string;
  readonly type?: SchemaType | readonly SchemaType[];
  readonly enum?: readonly Json[];
  readonly const?: Json;
  /** The TypeScript type of a value that is not JSON. A relative path in it starts at the folder of `catalog.json`. */
  readonly tsType?: string;

  readonly allOf?: readonly Schema[];
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly not?: Schema;
  readonly if?: Schema;
  readonly then?: Schema;
  readonly else?: Schema;

  readonly properties?: SchemaMap;
  readonly patternProperties?: SchemaMap;
  readonly additionalProperties?: Schema;
  readonly unevaluatedProperties?: Schema;
  readonly propertyNames?: Schema;
  readonly required?: readonly string[];
  readonly dependentRequired?: { readonly [key: string]: readonly string[] };
  readonly dependentSchemas?: SchemaMap;
  readonly minProperties?: number;
  readonly maxProperties?: number;

  readonly prefixItems?: readonly Schema[];
  readonly items?: Schema;
  readonly unevaluatedItems?: Schema;
  readonly contains?: Schema;
  readonly minContains?: number;
  readonly maxContains?: number;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly uniqueItems?: boolean;

  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: string;
  readonly format?: string;

  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly exclusiveMaximum?: number;
  readonly multipleOf?: number;

  readonly title?: string;
  readonly description?: string;
  readonly $comment?: string;
  readonly default?: Json;
  readonly examples?: readonly Json[];
  readonly deprecated?: boolean;
  readonly readOnly?: boolean;
  readonly writeOnly?: boolean;
  readonly contentEncoding?: string;
  readonly contentMediaType?: string;
  readonly contentSchema?: Schema;
  readonly [extension: `x-${string}`]: Json;
}

/** A schema in the model. */
export type Schema = boolean | SchemaObject;

/** A schema that `$ref` can name. */
export interface NamedSchema {
  readonly name: string;
  readonly schema: Schema;
  /** The reader named it, because a local pointer reached it. */
  readonly hoisted?: true;
}

/** One use of a hook. `output` fits the hook's `output` schema (a list of them for a collect), or a filter's value. */
export interface Example {
  readonly description?: string;
  readonly input?: Json;
  readonly output?: Json;
}

/** A reason for which a hook may be rejected. */
export interface DeclaredError {
  readonly reason: string;
  readonly description: string;
  /** Absent: no data goes with it. */
  readonly data?: Schema;
}

/** How a hook appears over MCP, with every default resolved. */
export interface Tool {
  readonly name: string;
  readonly portableName: string;
  /** A name to show to people. */
  readonly title?: string;
  readonly readOnly: boolean;
  readonly destructive: boolean;
  readonly idempotent: boolean;
  readonly openWorld: boolean;
}

/** A hook with its role, its file's defaults and its kind's defaults resolved. */
export interface Hook extends HookSettings {
  readonly name: string;
  readonly kind: Kind;
  readonly role?: Role;
  /** The name of its area. */
  readonly area: string;
  readonly description: string;
  /** What people use it for. Absent: the catalog names nothing. */
  readonly useCases?: readonly string[];
  readonly deprecated?: string;
  /** Absent: it takes no input. */
  readonly input?: Schema;
  /**
   * What one handler gives: the output, one item of a collect, or a filter's value. Absent for an action, a gate,
   * and a call, provider or task that has no output.
   */
  readonly output?: Schema;
  /** What `ctx.metadata` must fit. Absent: any object does. */
  readonly metadata?: Schema;
  /** The reasons that a handler may give for a rejection, as written. */
  readonly errors?: readonly DeclaredError[];
  readonly examples: readonly Example[];
  /** A plugin's call that takes raw HTTP requests. It sets the input and the output. */
  readonly route?: RouteData;
  /** Absent: it is not an MCP tool. */
  readonly mcp?: Tool;
  readonly [extension: `x-${string}`]: Json;
}

/** Hooks that share a docs page and generated files. */
export interface Area {
  readonly name: string;
  /** A file name without extension: safe everywhere, and unique even on a disk that ignores case. */
  readonly slug: string;
  readonly title: string;
  readonly description?: string;
}

/**
 * The catalog, resolved. It is plain JSON, and is what `catalog.json` holds. It depends on no file's name or
 * place: areas, capabilities and schemas are sorted by name, and hooks by area and then as written.
 */
export interface Model {
  /** The version of this shape. */
  readonly format: 1;
  readonly info: { readonly name: string; readonly version: string; readonly description?: string };
  readonly capabilities: readonly { readonly name: string; readonly description: string }[];
  readonly areas: readonly Area[];
  readonly schemas: readonly NamedSchema[];
  readonly hooks: readonly Hook[];
  readonly open?: OpenHooks;
  /**
   * Only a plugin's catalog has it: the host's catalog, and then those of the plugins that it requires, in which this
   * list is empty. Its `capabilities` are the host's, and its `schemas` include those of the others that it uses.
   */
  readonly extends?: readonly Model[];
  /** A plugin's pages in the console, by name. */
  readonly pages?: Readonly<Record<string, PageData>>;
}
