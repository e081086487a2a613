import type { Logger } from "../contract/log.js";
import { HookError } from "../contract/hook-error.js";
import type { AnyCatalog, CatalogTypes } from "../contract/catalog/shapes.js";
import type { CallOptions, HandlerOptions, Listener, Target, Transport } from "../contract/transport.js";
import type { Client, PendingRemover } from "./client-types.js";
import { pendingRemover, type Registering } from "./pending-remover.js";

type Send = (name: string, input: unknown, options?: CallOptions) => Promise<unknown>;
type Tree = Map<string, Tree | string>;

/** A transport that runs handlers itself, and so has to make the `client` on their `ctx`. */
export interface ClientMaker {
  /** Told how to make a client with this catalog's methods. */
  makeClientsWith(create: (transport: Transport) => object): void;
}

const sender = Symbol("send");

interface Branch {
  [sender]: Send;
}

/**
 * Prepares the clients of a catalog. They share one tree of getters and bind a method when it is first read,
 * so a client is cheap enough to make per request, however many hooks there are.
 */
export function defineClient<T extends CatalogTypes = AnyCatalog>(
  names: readonly string[],
): (transport: Transport) => Client<T> {
  let root: object | undefined;
  return function create(transport: Transport & Partial<ClientMaker>) {
    transport.makeClientsWith?.(create);
    const invoke: Send = (name, input, options) => {
      // An async function would cost the dispatch benchmarks two more turns of the microtask queue.
      try {
        return Promise.resolve(transport.invoke(name, input, options));
      } catch (error) {
        return Promise.reject(error);
      }
    };
    root ??= prototypeOf(treeOf(names));
    return Object.assign(branch(root, invoke), {
      invoke,
      hooks: hooksOver(transport),
    }) as unknown as Client<T>;
  };
}

function treeOf(names: readonly string[]): Tree {
  const root: Tree = new Map();
  for (const name of names) {
    const path = name.split(/[.:]/);
    const last = path.pop() as string;
    let node = root;
    for (const segment of path) {
      if (!node.has(segment)) node.set(segment, new Map());
      node = node.get(segment) as Tree;
    }
    node.set(last, name);
  }
  return root;
}

function branch(prototype: object, send: Send): Branch {
  return Object.create(prototype, { [sender]: { value: send } }) as Branch;
}

function prototypeOf(tree: Tree): object {
  const prototype = {};
  for (const [segment, child] of tree) {
    let below: object | undefined;
    Object.defineProperty(prototype, segment, {
      enumerable: true,
      get(this: Partial<Branch>) {
        const send = this[sender];
        // Inspectors read getters off the prototype itself.
        if (!send) return undefined;
        const value =
          typeof child === "string"
            ? (input: unknown, options?: CallOptions) => send(child, input, options)
            : branch((below ??= prototypeOf(child)), send);
        Reflect.defineProperty(this, segment, {
          value,
          enumerable: true,
          configurable: true,
          writable: true,
        });
        return value;
      },
    });
  }
  return prototype;
}

function hooksOver(transport: Transport & { readonly logger?: Logger }): object {
  const pending = (register: () => Registering): PendingRemover =>
    pendingRemover(register, (err) => (transport.logger ?? console).error({ err }, "A handler was refused."));
  const having = (method: keyof Transport): Required<Transport> => {
    if (transport[method]) return transport as Required<Transport>;
    const remedy = method === "list" ? "" : ": that needs a two-way one, such as bridgeTransport";
    throw new HookError("TransportError", `This transport has no ${method}()${remedy}.`);
  };
  return {
    async doAction(name: string, input: unknown, options?: CallOptions) {
      await transport.invoke(name, input, { ...options, kind: "action" });
    },
    async applyFilter(name: string, input: unknown, options?: CallOptions) {
      return await transport.invoke(name, input, { ...options, kind: "filter" });
    },
    onAction: (name: string, listener: Listener, options?: HandlerOptions) =>
      pending(() => having("listen").listen("action", name, listener, options)),
    addFilter: (name: string, listener: Listener, options?: HandlerOptions) =>
      pending(() => having("listen").listen("filter", name, listener, options)),
    removeFilter: async (name: string, listener?: Listener) =>
      having("removeFilter").removeFilter(name, listener),
    claim: (target: Target, listeners: Record<string, Listener>) =>
      pending(() => having("claim").claim(target, listeners)),
    list: async () => having("list").list(),
    search: async (words: string) => having("list").list(words),
  };
}
