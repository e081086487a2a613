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
} from "../contract/catalog/shapes.js";
import type {
  CallOptions,
  DispatchContext,
  HandlerOptions,
  HookSummary,
  Remover,
  Target,
} from "../contract/transport.js";

/** The arguments after a hook's name. The input may be left out where nothing in it is required. */
export type Arguments<Input, Options> = undefined extends Input
  ? [input?: Input, options?: Options]
  : Record<never, never> extends Input
    ? [input?: Input, options?: Options]
    : [input: Input, options?: Options];

/** A function that handles a hook, at once or through a promise. */
export type HandlerFunction<Input, Result, Ctx> = (input: Input, ctx: Ctx) => Result | PromiseLike<Result>;

/** The context of a handler that a client registered. */
export interface ListenerContext<T extends CatalogTypes = AnyCatalog> extends DispatchContext {
  /** Acts as the handler's owner, in this tenant, and as part of this dispatch. */
  readonly client: Client<T>;
}

/** Call it to remove the handler, or await it to learn that the host has accepted it. It resolves to a remover too. */
export type PendingRemover = Remover & Promise<Remover>;

type ActionName<T extends CatalogTypes> = NameOf<T, "action"> | T["open"]["action"];
type FilterName<T extends CatalogTypes> = NameOf<T, "filter"> | T["open"]["filter"];
// Conditional, so that the name is settled before the literals that a handler returns are read.
type ListenerOf<T extends CatalogTypes, N> = N extends unknown
  ? HandlerFunction<ReceivedOf<T, N>, PartOf<T, N, "result">, WithMetadata<T, N, ListenerContext<T>>>
  : never;

/** The handlers of a claim, by the name of the call. */
export type ClaimHandlers<T extends CatalogTypes, Ctx> = {
  readonly [
    N in keyof T["hooks"] as "call" extends Part<T["hooks"][N], "kind"> ? N : never
  ]?: HandlerFunction<Received<T["hooks"][N]>, Part<T["hooks"][N], "result">, WithMetadata<T, N, Ctx>>;
};

/** Firing, listening, claiming and discovery, by name. */
export interface HooksApi<T extends CatalogTypes = AnyCatalog> {
  /** Fires an action. */
  doAction<N extends ActionName<T>>(
    name: Known<T, N, "action">,
    ...rest: Arguments<PartOf<T, N, "input">, WithMetadata<T, N, CallOptions>>
  ): Promise<void>;
  /** Runs a value through a filter. */
  applyFilter<N extends FilterName<T>>(
    name: Known<T, N, "filter">,
    ...rest: Arguments<PartOf<T, N, "input">, WithMetadata<T, N, CallOptions>>
  ): Promise<PartOf<T, N, "output">>;
  /** Listens to an action in this tenant. */
  onAction<N extends ActionName<T>>(
    name: Known<T, N, "action">,
    handler: ListenerOf<T, N>,
    options?: HandlerOptions,
  ): PendingRemover;
  /** Joins a filter in this tenant. */
  addFilter<N extends FilterName<T>>(
    name: Known<T, N, "filter">,
    handler: ListenerOf<T, N>,
    options?: HandlerOptions,
  ): PendingRemover;
  /** Removes a filter that this caller added, or without `handler` all of them. Resolves to whether there was one. */
  removeFilter<N extends FilterName<T>>(
    name: Known<T, N, "filter">,
    handler?: ListenerOf<T, N>,
  ): Promise<boolean>;
  /** Serves the calls whose target fields agree with `target`, until released. */
  claim(target: Target, handlers: ClaimHandlers<T, ListenerContext<T>>): PendingRemover;
  /** The hooks that this caller may use. */
  list(): Promise<HookSummary[]>;
  /** The hooks that this caller may use and that match the words, best first. */
  search(words: string): Promise<HookSummary[]>;
}

/** What every client has besides its method per hook. */
export interface ClientBase<T extends CatalogTypes = AnyCatalog> {
  readonly hooks: HooksApi<T>;
  /** Invokes a hook by name. */
  invoke<N extends NameOf<T>>(
    name: N,
    ...rest: Arguments<PartOf<T, N, "input">, WithMetadata<T, N, CallOptions>>
  ): Promise<PartOf<T, N, "output">>;
}

/** A method per hook, `invoke` and `hooks`: the same on every transport. */
export type Client<T extends CatalogTypes = AnyCatalog> = T["methods"] & ClientBase<T>;
