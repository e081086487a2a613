// The guest runtime: what runs inside the engine, before the plugin. The build bundles it into one script. It is not
// a guard, since the plugin can change anything that it uses. The engine and the host enforce every rule.
import { catalogRecordKey } from "../../contract/symbols.js";
import type { Plugin } from "../../host/api/plugin-types.js";
import type { Message } from "../../transports/bridge/messages.js";
import type { Fields } from "../../validation/fields.js";
import type { GuestFunctions, HostFunctions } from "../engine/interface.js";
import { clientMaker } from "./client.js";
import { Connection, type Run } from "./connection.js";
import { contextClass } from "./context.js";
import { installGlobals } from "./globals.js";
import { logOver, shown } from "./logs.js";
import { Random } from "./random.js";
import { resultOf } from "./results.js";
import { type Served, setUp } from "./setup.js";
import { GuestTimers } from "./timers.js";

export function start(host: HostFunctions): GuestFunctions {
  let loading: Parameters<GuestFunctions["load"]>[0];
  let plugin: Plugin;
  let handlers: readonly Served[];
  let Context: ReturnType<typeof contextClass>;

  async function manifest(): Promise<unknown> {
    plugin = (await loading).default as Plugin;
    const declared = await setUp(plugin, log);
    handlers = declared.handlers;
    Context = contextClass(
      host,
      connection,
      clientMaker(Reflect.get(plugin, catalogRecordKey)),
      plugin.storage,
    );
    return declared.manifest;
  }

  function handle(request: Message, run: Run, text: string): unknown {
    const { hook, handler } = handlers[request.key as number] as Served;
    const checked = (result: unknown): unknown => resultOf(result, request, text, hook);
    const result = handler(request.input, new Context(run, request.context as Fields));
    const isPromise = typeof (result as PromiseLike<unknown> | undefined)?.then === "function";
    return isPromise ? Promise.resolve(result).then(checked) : checked(result);
  }

  async function teardown(): Promise<void> {
    await plugin.teardown?.();
  }

  const connection = new Connection(host, { manifest, handle, teardown });
  const log = logOver(connection, () => connection.current);
  const reportError = (thrown: unknown): void => log.error(`Uncaught: ${shown(thrown)}`);
  const timers = new GuestTimers(host, connection, reportError);
  const random = new Random(host);
  const rejections = new Map<object, unknown>();
  installGlobals(host, { log, timers, random });

  return {
    load(module) {
      loading = module;
    },
    resume(lastId) {
      connection.lastId = lastId;
      random.reseed();
    },
    receive: (message) => connection.receive(message),
    fire: (timer) => timers.fire(timer),
    trackRejection(promise, reason, isHandled) {
      if (isHandled) rejections.delete(promise);
      else rejections.set(promise, reason);
    },
    reportRejections() {
      const reasons = [...rejections.values()];
      rejections.clear();
      for (const reason of reasons) log.error(`Unhandled rejection: ${shown(reason)}`);
    },
    reportError,
  };
}
