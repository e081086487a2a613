import { HookError } from "../../contract/hook-error.js";
import type { Caller, DispatchContext, Listener, Transport } from "../../contract/transport.js";
import type { Connectable } from "../../host/api/host-types.js";
import type { TenantOption } from "../../contract/transport.js";
import { checkedCaller } from "../wire/caller.js";
import type { Connection } from "../wire/connection.js";
import { wireContext } from "../wire/context.js";
import { definitionOf } from "../wire/definitions.js";
import { asHandlerFailure, publicError } from "../wire/failure.js";
import { cloneJson } from "../../validation/copy.js";
import { deliverableInput, deliverableResult } from "../../validation/delivery.js";
import type { Fields } from "../../validation/fields.js";
import { malformed, readInvocation, readQuery } from "../wire/invocation.js";
import { checkedLimit, defaultMaxBytes } from "../wire/limits.js";
import { checkStart } from "../wire/start-up.js";
import { channelOf, type Channel, type Port } from "./channel.js";
import type { Message } from "./messages.js";
import { Peer } from "./peer.js";
import { readKey, readNames, readOptions, readTarget, Registrations } from "./registrations.js";

/** The options of `serveBridge`. The limits hold per channel. */
export interface BridgeOptions extends TenantOption {
  /** Who the far side is. No message can change that. */
  readonly caller: Caller;
  /** Requests in flight, each way. Default: 1,000. */
  readonly maxPending?: number | undefined;
  /** Handlers and claims. Default: 1,000. */
  readonly maxRegistrations?: number | undefined;
  /** The size of a message from the far side. Default: 1 MiB. */
  readonly maxMessageBytes?: number | undefined;
}

/** What the host gives a listener in process. */
type HostContext = DispatchContext & { readonly client: Transport };

/** Lets whatever is at the other end of a channel invoke, listen, filter and claim, as one caller in one tenant. */
export function serveBridge(host: Connectable, channel: Channel | Port, options: BridgeOptions): Connection {
  checkStart(host, options, ["caller", "tenant", "maxPending", "maxRegistrations", "maxMessageBytes"]);
  const caller = checkedCaller(options?.caller, "The option caller of serveBridge");
  const transport = host.connect({ caller, tenant: options.tenant });
  const registrations = new Registrations(checkedLimit("maxRegistrations", options.maxRegistrations ?? 1000));
  const peer: Peer = new Peer(channelOf(channel), {
    maxPending: checkedLimit("maxPending", options.maxPending ?? 1000),
    maxMessageBytes: checkedLimit("maxMessageBytes", options.maxMessageBytes ?? defaultMaxBytes),
    serve,
    explain: (thrown) => publicError(thrown, host.logger),
    onClose: () => registrations.releaseAll(),
  });

  function serve(request: Message, signal: AbortSignal): unknown {
    switch (request.type) {
      case "invoke":
        return invoke(request, signal);
      case "list":
        return transport.list(readQuery(request.query));
      case "listen":
        return listen(request);
      case "claim":
        return claim(request);
      case "release":
        return registrations.release(readKey(request.key));
      default:
        throw malformed("type", "must be invoke, list, listen, claim or release");
    }
  }

  async function invoke(request: Message, signal: AbortSignal): Promise<unknown> {
    const { name, params, options } = readInvocation(request, request.correlationId, signal, request.trace);
    // A call made from a handler goes through that handler's ctx, and so stays in its chain.
    const parent = peer.subjectOf(request.parent) as HostContext | undefined;
    const result = await (parent?.client ?? transport).invoke(name, params, options);
    return deliverableResult(name, definitionOf(host.catalog, name), result);
  }

  function listen(request: Message): Promise<void> {
    const { kind, name } = request;
    if (kind !== "action" && kind !== "filter") throw malformed("kind", 'must be "action" or "filter"');
    if (typeof name !== "string") throw malformed("name", "must be the name of a hook");
    const key = readKey(request.key);
    const settings = readOptions(request.options);
    const listener: Listener = (input, ctx) =>
      handle(key, input, ctx).catch((error: unknown) => {
        // Removed while this dispatch was on its way to it: the same as removed just before.
        const wasRemoved = peer.isOpen && !registrations.has(key);
        if (!wasRemoved || (error as HookError).code !== "TargetNotAvailable") throw error;
        return kind === "filter" ? unchanged(host, name, input) : undefined;
      });
    return registrations.add(key, () => transport.listen(kind, name, listener, settings));
  }

  function claim(request: Message): Promise<void> {
    const key = readKey(request.key);
    const target = readTarget(request.target);
    const listener: Listener = (input, ctx) =>
      handle(key, input, ctx).catch((error: unknown) => {
        if (peer.isOpen) throw error;
        throw new HookError("TargetNotAvailable", `${caller.id} went away before it answered ${ctx.hook}.`);
      });
    const listeners = Object.fromEntries(readNames(request.names).map((name) => [name, listener]));
    return registrations.add(key, () => transport.claim(target, listeners));
  }

  async function handle(key: number, given: unknown, ctx: DispatchContext): Promise<unknown> {
    const hook = definitionOf(host.catalog, ctx.hook);
    const input = hook ? deliverableInput(hook, given) : cloneJson(given);
    try {
      return await peer.request("handle", { key, input, context: wireContext(ctx) }, ctx.signal, ctx);
    } catch (error) {
      throw asHandlerFailure(error);
    }
  }

  peer.start();
  return { close: peer.close, closed: peer.closed };
}

function unchanged(host: Connectable, name: string, input: unknown): unknown {
  const { value, onVoid } = definitionOf(host.catalog, name) ?? host.catalog.open?.filter ?? {};
  if (onVoid !== "error") return undefined;
  return value === undefined ? input : (input as Fields)[value];
}
