import { handlerEntries } from "../../contract/plugins/handler-map.js";
import { HookError } from "../../contract/hook-error.js";
import type {
  HookSummary,
  Listener,
  Remover,
  Transport,
  TransportOptions,
  TwoWayTransport,
} from "../../contract/transport.js";
import { messageOf } from "../../dispatch/failures.js";
import { defineClient, type ClientMaker } from "../../proxy/client-factory.js";
import type { Registering } from "../../proxy/pending-remover.js";
import type { Connection } from "../wire/connection.js";
import type { WireContext } from "../wire/context.js";
import type { Fields } from "../../validation/fields.js";
import { requireJson } from "../wire/outgoing.js";
import { channelOf, type Channel, type Port } from "./channel.js";
import type { Message } from "./messages.js";
import { Peer } from "./peer.js";

/** A two-way transport that can be closed. */
export interface BridgeTransport extends TwoWayTransport, Connection {}

interface Registration {
  readonly kind: "action" | "filter" | "claim";
  readonly listeners: ReadonlyMap<string, Listener>;
}

/** Reaches a host that calls `serveBridge` on the other end of the channel. */
export function bridgeTransport(channel: Channel | Port): BridgeTransport {
  const registrations = new Map<number, Registration>();
  let lastKey = 0;
  let createClient: (transport: Transport) => object = defineClient([]);
  // The host sets the limits, and is trusted to keep to them.
  const peer = new Peer(channelOf(channel), {
    maxPending: Infinity,
    maxMessageBytes: Infinity,
    serve,
    explain: (thrown) =>
      thrown instanceof HookError ? thrown : new HookError("HandlerError", messageOf(thrown)),
    onClose: () => registrations.clear(),
  });

  async function serve(request: Message, signal: AbortSignal): Promise<unknown> {
    const context = request.context as WireContext;
    const registration = registrations.get(request.key as number);
    const listener = registration?.listeners.get(context.hook);
    if (!listener) throw new HookError("TargetNotAvailable", "The handler has been removed.");

    const client = createClient({
      ...operations,
      // Once the handler has answered, the host forgets `parent`. Later calls still keep the correlation.
      invoke: (name, params, options) =>
        invoke(
          name,
          params,
          { correlationId: context.correlationId, trace: context.trace, ...options },
          request.id,
        ),
    });
    const ctx = { ...context, signal, client };
    const result = await listener(request.input, ctx);
    if (registration?.kind === "action") return undefined;
    requireJson(result, "result", context.hook);
    return result;
  }

  async function invoke(name: string, params: unknown, options: TransportOptions = {}, parent?: number) {
    const { kind, plugin, correlationId, metadata, signal, trace } = options;
    try {
      requireJson(params, "input", name);
      requireJson(metadata, "metadata", name);
      return await peer.request(
        "invoke",
        { name, params, kind, plugin, correlationId, metadata, trace, parent },
        signal,
      );
    } catch (error) {
      if (!(error instanceof HookError) || error.hook !== undefined) throw error;
      throw new HookError(error.code, error.message, {
        hook: name,
        issues: error.issues,
        reason: error.reason,
        data: error.data,
        cause: error.cause,
      });
    }
  }

  function register(type: string, fields: Fields, read: () => Registration): Registering {
    const key = ++lastKey;
    const removeNow: Remover = () => void release(key);
    const request = async (): Promise<Remover> => {
      const registration = read();
      if (![...registration.listeners.values()].every((listener) => typeof listener === "function")) {
        throw new HookError("InvalidPlugin", "A handler must be a function.");
      }
      registrations.set(key, registration);
      try {
        await peer.request(type, {
          key,
          ...fields,
          ...(type === "claim" && { names: [...registration.listeners.keys()] }),
        });
      } catch (error) {
        registrations.delete(key);
        throw error;
      }
      return removeNow;
    };
    return Object.assign(request(), { removeNow });
  }

  async function release(key: number): Promise<void> {
    // It can only fail with the channel, and then the host has dropped everything anyway.
    if (registrations.delete(key)) await peer.request("release", { key }).catch(() => {});
  }

  const operations: TwoWayTransport = {
    invoke: (name, params, options) => invoke(name, params, options),
    list: (query) => peer.request("list", { query }) as Promise<HookSummary[]>,
    listen: (kind, name, listener, options) =>
      register("listen", { kind, name, options }, () => ({ kind, listeners: new Map([[name, listener]]) })),
    claim: (target, given) =>
      register("claim", { target }, () => ({
        kind: "claim",
        listeners: new Map(handlerEntries("The claim", given, () => false) as [string, Listener][]),
      })),
    async removeFilter(name, listener) {
      const matches = [...registrations].filter(
        ([, { kind, listeners }]) =>
          kind === "filter" && listeners.has(name) && (!listener || listeners.get(name) === listener),
      );
      await Promise.all(matches.map(([key]) => release(key)));
      return matches.length > 0;
    },
  };

  peer.start();
  const transport: BridgeTransport & ClientMaker = {
    ...operations,
    close: peer.close,
    closed: peer.closed,
    makeClientsWith: (create) => void (createClient = create),
  };
  return transport;
}
