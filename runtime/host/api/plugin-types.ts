import type { Log } from "../../contract/log.js";
import type {
  AnyCatalog,
  CatalogTypes,
  Known,
  NameOf,
  Part,
  PartOf,
  Received,
  ReceivedOf,
  WithMetadata,
} from "../../contract/catalog/shapes.js";
import type { PluginCatalog } from "../../contract/plugins/plugin-catalog.js";
import type { DispatchContext, HandlerOptions, OpenKind, Remover } from "../../contract/transport.js";
import type { CollectionDeclaration } from "../../contract/storage/indexes.js";
import type { Client, HandlerFunction } from "../../proxy/client-types.js";
import type { Cron } from "../../tasks/api/task-types.js";
import type { SettingFields, Settings } from "./setting-types.js";
import type { AtomicKeyValues, DeclaredCollection, PagedKeyValues, Storage } from "./state-types.js";

/** The types of a catalog, and of the services that its host offers. */
export interface HostTypes extends CatalogTypes {
  /** A `Service` per name. */
  services: object;
  /** The catalog's own services, as `{ api, needs }` per field of `ctx`. */
  serviceCalls?: object;
}

/** The types of a host whose catalog is not known at compile time. */
export interface AnyHost extends AnyCatalog {
  services: object;
}

/** What every in-process handler gets. All state is bound to one tenant and one plugin. */
export interface BaseContext<T extends CatalogTypes = AnyCatalog> extends DispatchContext {
  /** Acts as this plugin, in this tenant, and as part of this dispatch. */
  readonly client: Client<T>;
  readonly log: Log;
  /** The plugin's own working data. */
  readonly kv: PagedKeyValues;
  /** What the tenant has configured for the plugin. */
  readonly settings: AtomicKeyValues;
  /** Named collections of records. */
  readonly storage: Storage;
  readonly cron: Cron<T>;
  /** `fetch`, limited to the plugin's `allowedHosts`. */
  readonly http: { readonly fetch: (input: string | URL | Request, init?: RequestInit) => Promise<Response> };
  /** The same across the retries of a scheduled run or a durable delivery; otherwise the `dispatchId`. */
  readonly idempotencyKey: string;
}

/** Something the host offers on `ctx`, to the plugins that hold a capability. */
export interface Service<Api = unknown, Capability extends string | undefined = undefined> {
  /** Absent: every plugin has the service. */
  readonly capability?: Capability;
  /** Called when a handler first reads the service. Bind it to `ctx.tenant` here. */
  create(ctx: BaseContext): Api;
}

type ServiceFor<S, Held> =
  S extends Service<infer Api, infer Needed>
    ? [Exclude<Needed, undefined>] extends [Held]
      ? Api
      : Api | undefined
    : never;

type ServiceCallsFor<S, Held> = S extends { api: infer Api; needs: infer Needs }
  ? [Extract<Needs, readonly Held[]>] extends [never]
    ? Api | undefined
    : Api
  : never;

/** A plugin's collections by name, each with the fields to index. */
export type StorageDeclaration = Readonly<Record<string, CollectionDeclaration>>;

/** What a plugin declares that changes the type of its `ctx`. */
export interface Declared {
  readonly settings?: SettingFields | undefined;
  readonly storage?: StorageDeclaration | undefined;
}

/** Whether a declaration names its keys, as one that was inferred from a plugin does. */
type IfNamed<Declaration, Then, Else> = [Declaration] extends [object]
  ? string extends keyof Declaration
    ? Else
    : Then
  : Else;

type OwnContext<T extends HostTypes, D extends Declared> = IfNamed<
  D["settings"],
  Omit<BaseContext<T>, "settings"> & { readonly settings: Settings<D["settings"]> },
  BaseContext<T>
> &
  IfNamed<
    D["storage"],
    { readonly storage: { readonly [Name in keyof D["storage"]]: DeclaredCollection } },
    unknown
  >;

/** A handler's second argument. A service is certain only where `Held` has its capability. */
export type Context<
  T extends HostTypes = AnyHost,
  Held = T["capability"],
  D extends Declared = Declared,
> = OwnContext<T, D> & {
  readonly [Name in keyof T["services"]]: ServiceFor<T["services"][Name], Held>;
} & {
  readonly [Name in keyof T["serviceCalls"] as Exclude<Name, keyof T["services"]>]: ServiceCallsFor<
    T["serviceCalls"][Name],
    Held
  >;
};

/** A bare function, or one with its options. */
export type Handler<Input, Result, Ctx> =
  | HandlerFunction<Input, Result, Ctx>
  | (HandlerOptions & { readonly handler: HandlerFunction<Input, Result, Ctx> });

/** The host's own handlers, by hook name. */
export type Handlers<T extends HostTypes = AnyHost> = {
  [N in keyof T["hooks"]]?: Handler<
    Received<T["hooks"][N]>,
    Part<T["hooks"][N], "result">,
    WithMetadata<T, N, Context<T>>
  >;
};

/** A function for every call, for a host that wants the compiler to notice a missing one. */
export type CallHandlers<T extends HostTypes = AnyHost> = {
  [N in keyof T["hooks"] as "call" extends Part<T["hooks"][N], "kind"> ? N : never]: HandlerFunction<
    Received<T["hooks"][N]>,
    Part<T["hooks"][N], "result">,
    WithMetadata<T, N, Context<T>>
  >;
};

/** A plugin's handlers, by hook name. */
export type PluginHandlers<
  T extends HostTypes = AnyHost,
  Held = T["capability"],
  D extends Declared = Declared,
> = {
  readonly [
    N in keyof T["hooks"] as "plugins" extends Part<T["hooks"][N], "handledBy"> ? N : never
  ]?: Handler<
    Received<T["hooks"][N]>,
    Part<T["hooks"][N], "result">,
    WithMetadata<T, N, Context<T, Held, D>>
  >;
} & ScopedHandlers<T, Held, D>;

/** Handlers of open hooks such as `@acme/sync.complete`. A key without the scope could be a typo, so it needs `on`. */
type ScopedHandlers<T extends HostTypes, Held, D extends Declared = Declared> = [
  T["open"][OpenKind],
] extends [never]
  ? unknown
  : {
      readonly [name: `@${string}/${string}`]: Handler<unknown, unknown, Context<T, Held, D>> & {
        readonly kind?: OpenKind | undefined;
      };
    };

/** Adds a handler for every tenant, and returns its remover. An open hook is an action unless `kind` says otherwise. */
export type On<T extends HostTypes, Held, D extends Declared = Declared> = <
  N extends NameOf<T> | T["open"][OpenKind],
>(
  name: Known<T, N>,
  // Conditional, so that the name is settled before `() => false` is read and widened to a boolean.
  handler: N extends unknown
    ? Handler<ReceivedOf<T, N>, PartOf<T, N, "result">, WithMetadata<T, N, Context<T, Held, D>>>
    : never,
  options?: HandlerOptions & { readonly kind?: OpenKind | undefined },
) => Remover;

/** What a plugin's `setup` gets. */
export interface SetupApi<
  T extends HostTypes = AnyHost,
  Held = T["capability"],
  D extends Declared = Declared,
> {
  readonly plugin: { readonly id: string; readonly version: string };
  readonly log: Log;
  readonly on: On<T, Held, D>;
}

/** An allowlist entry: a call's name, a namespace such as `docs.*`, or `*`. */
export type CallPattern<T extends CatalogTypes> = NameOf<T, "call"> | `${string}${"." | ":"}*` | "*";

/** What a plugin says of itself, and asks for. */
export interface PluginManifest<
  Capability extends string = string,
  Call extends string = string,
> extends Declared {
  readonly id: string;
  readonly version: string;
  /** Its name for people. */
  readonly name?: string | undefined;
  readonly description?: string | undefined;
  readonly author?: string | undefined;
  /** An `http` or `https` URL. */
  readonly homepage?: string | undefined;
  /** The versions of the host's catalog that it works with, as in `^1.2.0 || ^2.0.0`. */
  readonly catalog?: string | undefined;
  /** The plugins that it needs, each with a range of versions. */
  readonly requires?: Readonly<Record<string, string>> | undefined;
  readonly capabilities?: readonly Capability[] | undefined;
  /** The calls that it may make. */
  readonly calls?: readonly Call[] | undefined;
  /** The hosts that `ctx.http.fetch` may reach: `api.example.com`, `*.example.com`, `localhost:8080` or `*`. */
  readonly allowedHosts?: readonly string[] | undefined;
  /** Its own catalog, which the generated `definePlugin` fills in. */
  readonly provides?: PluginCatalog | undefined;
}

/** A plugin as its author writes it. */
export interface PluginDefinition<
  T extends HostTypes = AnyHost,
  Held extends string = T["capability"],
  Fields extends SettingFields = SettingFields,
  Collections extends StorageDeclaration = StorageDeclaration,
> extends PluginManifest<Held, CallPattern<T>> {
  readonly settings?: Fields | undefined;
  readonly storage?: Collections | undefined;
  readonly hooks?:
    PluginHandlers<T, NoInfer<Held>, NoInfer<{ settings: Fields; storage: Collections }>> | undefined;
  /** Runs once per host, at registration. */
  setup?(
    api: SetupApi<T, NoInfer<Held>, NoInfer<{ settings: Fields; storage: Collections }>>,
  ): void | Promise<void>;
  /** Runs when the plugin is replaced or unregistered, and when the host closes. */
  teardown?(): void | Promise<void>;
}

/** A plugin as a host takes it. The host checks it against its catalog at registration. */
export interface Plugin extends PluginManifest {
  /** Its handlers run outside this process, so it may not handle a `trusted` hook. */
  readonly remote?: boolean | undefined;
  readonly hooks?: object | undefined;
  setup?(api: never): void | Promise<void>;
  teardown?(): void | Promise<void>;
}
