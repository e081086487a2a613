// The handlers behind catalog.yaml. They use only web APIs, so the same host runs in a page, a worker or a child.
import { HookError } from "hookspec/runtime";

export const member = {
  id: "member",
  apiVersion: 1,
  capabilities: ["read", "write", "handle"],
  hooks: { calls: ["*"] },
  tenants: ["acme", "globex"],
} as const;

export const guest = {
  id: "guest",
  apiVersion: 1,
  capabilities: ["read"],
  hooks: { calls: ["notes.echo", "notes.erase"] },
  tenants: ["acme"],
} as const;

const never = () => new Promise(() => {});

/** A host's options, with the handlers of its plugin apart, so that a webhook can serve them in its place. */
export function notesHost() {
  const entries: { tenant: string; text: string }[] = [];
  const logged: string[] = [];
  const note = (ctx, text) => void entries.push({ tenant: ctx.tenant.id, text });
  const log = (fields, message) => void logged.push(`${message} ${fields.err?.message ?? ""}`);

  const pluginHooks = {
    "note:saved": ({ text }, ctx) => note(ctx, `saved ${text}`),
    "note:title": (title) => `«${title}»`,
    "note:draft": ({ text }) => text !== "spam" && text.trim(),
    "note:mayPublish": ({ text }) =>
      text !== "" || { allow: false, reason: "C’est vide.", details: { min: 1 } },
    "note:route": ({ text }) => (text === "zero" ? 0 : undefined),
    "note:tags": ({ text }) => text.split(" "),
    "note:slow": never,
    "note:export": ({ text }, ctx) => ({ text: `${ctx.plugin.id}: ${text}` }),
    "note:render"({ text }) {
      if (text === "refuse") throw new HookError("Rejected", "Trop tôt ⏰");
      if (text === "crash") throw new Error("The renderer broke.");
      return { text: text === "garble" ? 1 : `<p>${text}</p>` };
    },
  };

  const handlers = {
    "notes.echo": (input) => input,
    "notes.ping": () => "pong",
    "notes.count": (text) => Array.from(text).length,
    "notes.mirror": (value) => value,
    "notes.erase": ({ text }, ctx) => note(ctx, `erased ${text}`),
    "notes.context": (_, { tenant, caller, correlationId, metadata }) => ({
      tenant,
      caller: caller?.id,
      correlationId,
      metadata,
    }),
    "notes.journal": (_, ctx) =>
      entries.filter(({ tenant }) => tenant === ctx.tenant.id).map(({ text }) => text),
    "notes.wait"({ text }, ctx) {
      note(ctx, `waiting ${text}`);
      ctx.signal.addEventListener("abort", () => note(ctx, `aborted ${text}`));
      return never();
    },
    "notes.loop": (_, ctx) => ctx.client.notes.loop(),
    "notes.hidden": () => {},
    "notes.internal": () => {},
  };

  const plugin = { id: "helper", version: "1.2.3", capabilities: ["handle"], hooks: pluginHooks };
  const logger = { debug() {}, info: log, warn: log, error: log };
  return { plugin, logged, options: { handlers, plugins: [plugin], logger, requireTenant: true } };
}

/** Starts the host with an editor mounted in the tenant `acme`. */
export async function startNotes(createHost, overrides = {}) {
  const { options, logged } = notesHost();
  const host = await createHost({ ...options, ...overrides });
  const editor = { "editor.read": () => ({ text: "from the editor" }), "editor.stall": never };
  host.claim({ text: "mounted" }, editor, { tenant: "acme" });
  return Object.assign(host, { logged });
}
