import { HookError } from "../../contract/hook-error.js";
import { optionsFault } from "../../contract/options.js";
import type { OwnHealth } from "../../contract/plugins/plugin-health.js";
import { withDefaultRetry, withRetryAdvice } from "../../contract/catalog/retry.js";
import { ownHealth } from "../../contract/symbols.js";
import type { HandlerOptions } from "../../contract/transport.js";
import type { BaseContext, Plugin } from "../../host/api/plugin-types.js";
import { type GuestManifest, pluginWith, readManifest } from "../guest/manifest.js";
import { wireContext } from "../wire/context.js";
import { isFields, isStrings } from "../../validation/fields.js";
import { checkedLimit, defaultMaxBytes } from "../wire/limits.js";
import { Breaker, type BreakerOptions, findingOfSilence, findingOfStatus } from "./breaker.js";
import { withoutFetchTimeouts } from "./fetch-timeouts.js";
import { resultOf } from "./reply.js";
import { webhookRetry } from "./retries.js";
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
  /** Whether each request has the plugin's settings in that tenant, secrets included. Default: `true`. */
  readonly sendSettings?: boolean | undefined;
  /** When to stop calling a server that keeps failing. `false`: never. */
  readonly breaker?: BreakerOptions | false | undefined;
}

/** The options of `webhookPlugin` for a server that has a manifest, as one written with the Python package does. */
export interface GuestWebhookOptions extends Omit<WebhookOptions, keyof GuestManifest | "hooks"> {
  readonly manifest: GuestManifest;
}

type Endpoint = Omit<GuestWebhookOptions, "manifest"> & { readonly id: string };

const minKeyBytes = 16;

/** A plugin whose handlers are a server in any language. The host checks its answers like any handler's. */
export function webhookPlugin(given: GuestWebhookOptions): Plugin;
/** A plugin whose handlers are a server in any language. The host checks its answers like any handler's. */
export function webhookPlugin(given: WebhookOptions): Plugin;
export function webhookPlugin(given: WebhookOptions | GuestWebhookOptions): Plugin {
  const manifest = manifestOf(given);
  const { id } = manifest;
  const options: Endpoint = { ...given, id };
  const url = urlOf(options);
  const sign = signerOf(keysOf(options));
  const maxReplyBytes = checkedLimit("maxReplyBytes", options.maxReplyBytes ?? defaultMaxBytes);
  const breaker = breakerOf(options);
  const { sendSettings = true } = options;
  if (typeof sendSettings !== "boolean") throw refused(id, "its sendSettings must be true or false");
  const outage = `The webhook of ${id} keeps failing, so it is not called until a probe succeeds.`;

  async function requestOf(params: unknown, ctx: BaseContext): Promise<RequestInit> {
    const { hook: name, caller: _caller, trace, ...shared } = wireContext(ctx);
    const { idempotencyKey, signal } = ctx;
    const listed = sendSettings ? await ctx.settings.list() : [];
    const settings = Object.fromEntries(listed.map(({ key, value }) => [key, value]));
    const body = JSON.stringify({ name, params, context: { ...shared, idempotencyKey, settings } });
    const signed = await sign(await messageId([ctx.tenant.id, id, name, idempotencyKey]), body);
    const headers = {
      "content-type": "application/json",
      accept: "application/json",
      ...signed,
      ...(trace as Record<string, string>),
    };
    return { method: "POST", headers, body, signal, redirect: "manual", ...withoutFetchTimeouts() };
  }

  async function handler(params: unknown, ctx: BaseContext): Promise<unknown> {
    const { signal } = ctx;
    const request = await requestOf(params, ctx);
    const report = breaker.admit(ctx.tenant.id);
    if (!report) {
      const advice = { retry: true, after: breaker.suggestedWait(), untried: true } as const;
      throw withRetryAdvice(new HookError("PluginUnavailable", outage), advice);
    }
    const began = performance.now();
    let response: Response | undefined;
    try {
      response = await fetch(url, request).catch((cause: unknown) => {
        throw new Error(`The webhook of ${id} could not be reached.`, { cause });
      });
      return await resultOf(response, id, maxReplyBytes);
    } finally {
      report(
        response && !signal.aborted
          ? findingOfStatus(response.status)
          : findingOfSilence(signal, performance.now() - began),
      );
      // An unread body would hold its connection until it is collected.
      response?.body?.cancel().catch(() => {});
    }
  }

  const health: OwnHealth = {
    checkId: "hookspec:webhook",
    name: "The webhook answers",
    faultIn: (tenant) => (breaker.isOpenFor(tenant) ? outage : undefined),
  };
  withDefaultRetry(handler, webhookRetry);
  const plugin = { ...pluginWith(manifest, () => handler), [ownHealth]: health };
  return plugin;
}

function manifestOf(options: WebhookOptions | GuestWebhookOptions): GuestManifest {
  if ("hooks" in options || !("manifest" in options)) {
    const { id, version, description, capabilities } = options;
    const handlers = entriesOf(options).map(([hook, own]) => ({ ...own, hook }));
    return { id, version, description, capabilities, handlers };
  }
  const manifest = readManifest(options.manifest, "a webhook plugin");
  const hooks = manifest.handlers.map(({ hook }) => hook);
  const repeated = hooks.find((hook, index) => hooks.indexOf(hook) < index);
  if (repeated === undefined) return manifest;
  throw refused(manifest.id, `it has two handlers of ${repeated}, and a request names only the hook`);
}

function breakerOf({ id, breaker = {} }: Endpoint): Breaker {
  if (breaker === false) return new Breaker(Infinity, 0);
  if (!isFields(breaker) || optionsFault(breaker, ["failures", "cooldown"]))
    throw refused(id, "its breaker must be { failures, cooldown }, or false");
  const { failures = 5, cooldown = 10_000 } = breaker;
  return new Breaker(checkedLimit("breaker.failures", failures), checkedLimit("breaker.cooldown", cooldown));
}

function entriesOf({ id, hooks }: WebhookOptions): [string, HandlerOptions][] {
  if (isStrings(hooks)) return hooks.map((name) => [name, {}]);
  if (isFields(hooks) && Object.values(hooks).every(isFields)) return Object.entries(hooks);
  throw refused(id, "its hooks must be a list of names, or an object of names and options");
}

function urlOf({ id, url: given }: Endpoint): URL {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw refused(id, "its url must start with https:// or http://");
  if (url.username || url.password) throw refused(id, "its url must not hold a user name or a password");
  return url;
}

function keysOf({ id, secret }: Endpoint): Uint8Array<ArrayBuffer>[] {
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
