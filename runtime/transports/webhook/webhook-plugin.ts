import { HookError } from "../../contract/hook-error.js";
import type { HandlerOptions } from "../../contract/transport.js";
import type { BaseContext, Plugin } from "../../host/api/plugin-types.js";
import { wireContext } from "../wire/context.js";
import { isFields, isStrings } from "../../validation/fields.js";
import { checkedLimit, defaultMaxBytes } from "../wire/limits.js";
import { resultOf } from "./reply.js";
import { decodeSecret, messageId, signerOf } from "./signature.js";

/** The options of `webhookPlugin`. */
export interface WebhookOptions {
  readonly id: string;
  readonly version: string;
  readonly description?: string | undefined;
  /** Receives a `POST` per dispatch. */
  readonly url: string | URL;
  /** `whsec_` and a key in base64. While rotating, list the old secret and the new. */
  readonly secret: string | readonly string[];
  readonly capabilities?: readonly string[] | undefined;
  /** The hooks that it handles: their names, or each name with its options. */
  readonly hooks: readonly string[] | Readonly<Record<string, HandlerOptions>>;
  /** Default: 1 MiB. */
  readonly maxReplyBytes?: number | undefined;
}

const minKeyBytes = 16;

/** A plugin whose handlers are a server in any language. The host checks its answers like any handler's. */
export function webhookPlugin(options: WebhookOptions): Plugin {
  const { id, version, description, capabilities } = options;
  const url = urlOf(options);
  const sign = signerOf(keysOf(options));
  const maxReplyBytes = checkedLimit("maxReplyBytes", options.maxReplyBytes ?? defaultMaxBytes);

  async function handler(params: unknown, ctx: BaseContext): Promise<unknown> {
    const { hook: name, caller: _caller, ...shared } = wireContext(ctx);
    const { idempotencyKey, signal } = ctx;
    const body = JSON.stringify({ name, params, context: { ...shared, idempotencyKey } });
    const signed = await sign(await messageId([ctx.tenant.id, id, name, idempotencyKey]), body);
    const headers = { "content-type": "application/json", accept: "application/json", ...signed };

    const response = await fetch(url, { method: "POST", headers, body, signal, redirect: "manual" }).catch(
      (cause: unknown) => {
        throw new Error(`The webhook of ${id} could not be reached.`, { cause });
      },
    );
    try {
      return await resultOf(response, id, maxReplyBytes);
    } finally {
      // An unread body would hold its connection until it is collected.
      response.body?.cancel().catch(() => {});
    }
  }

  const hooks = Object.fromEntries(entriesOf(options).map(([name, own]) => [name, { ...own, handler }]));
  return { id, version, description, capabilities, remote: true, hooks };
}

function entriesOf({ id, hooks }: WebhookOptions): [string, HandlerOptions][] {
  if (isStrings(hooks)) return hooks.map((name) => [name, {}]);
  if (isFields(hooks) && Object.values(hooks).every(isFields)) return Object.entries(hooks);
  throw refused(id, "its hooks must be a list of names, or an object of names and options");
}

function urlOf({ id, url: given }: WebhookOptions): URL {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw refused(id, "its url must start with https:// or http://");
  if (url.username || url.password) throw refused(id, "its url must not hold a user name or a password");
  return url;
}

function keysOf({ id, secret }: WebhookOptions): Uint8Array<ArrayBuffer>[] {
  const keys = [secret].flat().map(decodeSecret);
  if (keys.length > 0 && keys.every((key) => key && key.length >= minKeyBytes))
    return keys as Uint8Array<ArrayBuffer>[];
  throw refused(
    id,
    `its secret must be "whsec_" and at least ${minKeyBytes} bytes in base64, as from "openssl rand -base64 32"`,
  );
}

function refused(plugin: string, reason: string): HookError {
  return new HookError("InvalidPlugin", `The webhook plugin ${plugin} is refused: ${reason}.`, { plugin });
}
