import { GuestLink } from "../../runtime/transports/guest/guest-link.js";
import { limitedContext } from "../../runtime/transports/guest/limited-context.js";
import { pluginOf } from "../../runtime/transports/guest/manifest.js";
import { restrictedPlugin } from "../../runtime/transports/guest/restricted-plugin.js";

/**
 * An untrusted guest whose messages the test writes, behind the same guards as a sandboxed one. `onMessage` hears all
 * that the host sends, and `say` sends text to the host.
 */
export function scriptedGuest(manifest, given, onMessage) {
  const limits = {
    storageBytes: 1_000_000,
    schedules: 10,
    hostCalls: 1000,
    storage: manifest.storage,
    ...given,
  };
  let say;
  const channel = {
    send: (text) => queueMicrotask(() => onMessage(JSON.parse(text))),
    listen: (receive) => (say = receive),
    close() {},
  };
  const guard = (ctx) => limitedContext(ctx, limits);
  const link = new GuestLink(channel, { name: "guest", maxMessageBytes: 100_000, ...limits, guard });
  const run = (key, input, ctx) => link.handle(key, input, ctx);
  const plugin = restrictedPlugin(pluginOf({ id: "guest", version: "1.0.0", ...manifest }, run), limits);
  return { plugin, link, say: (text) => say(text) };
}

/** Such a guest, which runs `work(call)` as its handler of probe.context. `call` makes one request of `ctx`. */
export function callingGuest(manifest = {}, limits = {}) {
  const pending = new Map();
  const queue = [];
  let lastId = 0;
  const send = (type, id, fields) => guest.say(JSON.stringify({ hookspec: 1, type, id, ...fields }));
  const handlers = [{ hook: "probe.context" }, { hook: "plugin.cron" }];
  const guest = scriptedGuest({ handlers, ...manifest }, limits, ({ type, id, result, error, request }) => {
    if (type === "answer") pending.get(id)[error ? "reject" : "resolve"](error ?? result);
    if (type === "update") send("answer", id, { result: pending.get(request).next });
    if (type !== "handle") return;
    const call = (method, { next, ...fields } = {}) =>
      new Promise((resolve, reject) => {
        pending.set(++lastId, { resolve, reject, next });
        send("ctx", lastId, { parent: id, method, ...fields });
      });
    queue
      .shift()(call, (message) => send("log", 0, { parent: id, level: "info", message }))
      .then(
        (value) => send("answer", id, { result: value === undefined ? [] : [value] }),
        (error) => send("answer", id, { error }),
      );
  });
  const run = async (host, work, tenant = "acme") => {
    queue.push(async (...given) => work(...given));
    return (await host.invoke("probe.context", undefined, { tenant }))[0];
  };
  return { plugin: guest.plugin, run };
}
