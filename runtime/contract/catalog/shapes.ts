import type { Kind } from "./kinds.js";

/** The types of one hook. Generated code lists one per name, in its `Hooks` interface. */
export interface HookShape {
  kind: Kind;
  /** `host` where the catalog reserves handling to the host. */
  handledBy: "host" | "plugins";
  /** What the caller sends and a handler receives; `undefined` for a hook without input. */
  input: unknown;
  /** What a handler receives, where `applyDefaults` makes that more than `input`. */
  received?: unknown;
  /** What a handler returns, before any promise. */
  result: unknown;
  /** What the caller gets. */
  output: unknown;
  /** Its `ctx.metadata`, where the catalog declares that. */
  metadata?: object;
  /** The `data` of each declared reason for a rejection. */
  errors?: object;
}

/** The types of a catalog that a client needs. */
export interface CatalogTypes {
  /** A `HookShape` per hook name. */
  hooks: object;
  /** The client's tree of methods. */
  methods: object;
  /** The declared capabilities. */
  capability: string;
  /** The names that undeclared actions and filters may have, and the namespaces that they may not. */
  open: { action: string; filter: string; reserved: string };
}

/** The types of a catalog that is not known at compile time. */
export interface AnyCatalog {
  hooks: Record<string, HookShape>;
  methods: object;
  capability: string;
  open: { action: string; filter: string; reserved: never };
}

/** The names of a catalog's hooks, or of those of some kinds. */
export type NameOf<T extends CatalogTypes, K extends Kind = Kind> = Kind extends K
  ? keyof T["hooks"] & string
  : { [N in keyof T["hooks"]]: K extends Part<T["hooks"][N], "kind"> ? N : never }[keyof T["hooks"]] & string;

/** A declared name of the kind, or an open one outside the catalog's namespaces: a typo such as `order.payed` is neither. */
export type Known<T extends CatalogTypes, N, K extends Kind = Kind> = N extends keyof T["hooks"]
  ? [K & Part<T["hooks"][N], "kind">] extends [never]
    ? N & { kindMustBe: K }
    : N
  : N extends `${T["open"]["reserved"]}${"." | ":"}${string}`
    ? NameOf<T> & { unknownHook: N }
    : N;

/** One part of a `HookShape`. */
export type Part<H, P extends keyof HookShape> = H[P & keyof H];

/** One part of the named hook's shape; `unknown` for an open hook. */
export type PartOf<T extends CatalogTypes, N, P extends keyof HookShape> = N extends keyof T["hooks"]
  ? Part<T["hooks"][N], P>
  : unknown;

/** What a handler of a hook receives. */
export type Received<H> = Part<H, "received" extends keyof H ? "received" : "input">;

/** What a handler of the named hook receives; `unknown` for an open hook. */
export type ReceivedOf<T extends CatalogTypes, N> = N extends keyof T["hooks"]
  ? Received<T["hooks"][N]>
  : unknown;

/** A context, or some options, with the `metadata` that the named hook declares. */
export type WithMetadata<T extends CatalogTypes, N, Base> = N extends keyof T["hooks"]
  ? T["hooks"][N] extends { metadata: infer Metadata }
    ? {
        [Key in keyof Base]: Key extends "metadata"
          ? Readonly<Metadata> | Extract<Base[Key], undefined>
          : Base[Key];
      }
    : Base
  : Base;

/** What a gate's handler returns. Nothing and `true` allow. */
export type GateVerdict =
  boolean | void | { allow: boolean; reason?: string | null | undefined; details?: unknown };

/** What a gate's caller gets. */
export interface GateOutcome {
  allow: boolean;
  reason?: string;
  /** The plugin that denied. */
  blockedBy?: string;
  details?: unknown;
}

/** What a cancellable filter's caller gets. */
export type FilterOutcome<Value> = { cancelled: false; value: Value } | { cancelled: true; by: string };
