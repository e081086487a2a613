import type { HookDefinition } from "../../contract/catalog/definition.js";
import { fromBase64, toBase64 } from "../../transports/wire/base64.js";
import { SchemaSet } from "../schemas/schema-set.js";

type Texts = Readonly<Record<string, string>>;

/** What a route's handler gets. It has `bodyBase64` in place of `body` if the bytes are not UTF-8. */
export interface RouteInput {
  readonly method: string;
  readonly url: string;
  readonly params: Texts;
  readonly query: Texts;
  readonly headers: Texts;
  readonly body?: string;
  readonly bodyBase64?: string;
}

/** What a route's handler gives. */
export interface RouteOutput {
  readonly status?: number;
  readonly headers?: Texts;
  readonly body?: string;
  readonly bodyBase64?: string;
}

const text = { type: "string" };
const texts = { type: "object", additionalProperties: text };
const bodies = { body: text, bodyBase64: { type: "string", format: "byte" } };
const schemas = new SchemaSet();

/** The same for every route. */
export const routeValidators: Pick<HookDefinition, "input" | "result"> = {
  input: schemas.validatorOf({
    type: "object",
    required: ["method", "url", "params", "query", "headers"],
    properties: { method: text, url: text, params: texts, query: texts, headers: texts, ...bodies },
  }),
  result: schemas.validatorOf({
    type: "object",
    properties: { status: { type: "integer", minimum: 200, maximum: 599 }, headers: texts, ...bodies },
    additionalProperties: false,
  }),
};

/** No response runs a script, reaches another address or counts as the host's origin. */
export const guardHeaders: Texts = {
  "content-security-policy":
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
};

/** The headers that bear on one response alone. Others can bind the whole origin, as `Set-Cookie` does. */
const ownHeader =
  /^(?:content-(?:type|language|disposition)|cache-control|etag|last-modified|expires|vary|location|retry-after|allow|access-control-(?:allow-(?:origin|methods|headers)|expose-headers|max-age)|x-[\w-]+)$/;
/** Proxies, servers and browsers take these as orders. */
const commandHeader =
  /^x-(?:accel|sendfile|lighttpd|litespeed|reproxy|middleware|nextjs|frame|content|xss|webkit)/;
/** Another page of the host's origin could load one of these as its own code. */
const codeType = /script|css|wasm|xsl|multipart/i;
const plainText = "text/plain; charset=utf-8";

const exactUtf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** A request's body, byte for byte. */
export function bodyFields(bytes: Uint8Array): Pick<RouteInput, "body" | "bodyBase64"> {
  try {
    return { body: exactUtf8.decode(bytes) };
  } catch {
    return { bodyBase64: toBase64(bytes) };
  }
}

/** A request's headers, less the credentials that a browser or a proxy adds unasked: those are for the host. */
export function headerFields(headers: Headers): Texts {
  const isAmbient = ([name, value]: [string, string]): boolean =>
    /^(?:cookie2?|proxy-authorization)$/.test(name) ||
    (name === "authorization" && /^(?:basic|digest|negotiate|ntlm)\b/i.test(value));
  return Object.fromEntries([...headers].filter((header) => !isAmbient(header)));
}

/** A handler's result as a response. It throws on one that HTTP cannot carry, and tells `onDropped` of each header left out. */
export function responseOf(
  output: RouteOutput,
  method: string,
  onDropped: (header: string) => void,
): Response {
  const { status = 200, body, bodyBase64 } = output;
  if (body !== undefined && bodyBase64 !== undefined)
    throw new TypeError("It has both a body and a bodyBase64.");
  const type = bodyBase64 === undefined ? plainText : "application/octet-stream";
  const headers = new Headers({ "cache-control": "no-store", "content-type": type, ...guardHeaders });
  for (const [given, value] of Object.entries(output.headers ?? {})) {
    const name = given.toLowerCase();
    if (value === undefined) continue;
    if (/[^\t -~]/.test(value))
      throw new TypeError(`Its header ${JSON.stringify(given)} is not one line of ASCII.`);
    if (ownHeader.test(name) && !commandHeader.test(name)) headers.set(name, value);
    else onDropped(given);
  }
  if (codeType.test(headers.get("content-type") ?? "")) headers.set("content-type", plainText);
  const hasBody = method !== "HEAD" && ![204, 205, 304].includes(status);
  const bytes = bodyBase64 === undefined ? new TextEncoder().encode(body) : fromBase64(bodyBase64);
  return new Response(hasBody ? bytes : null, { status, headers });
}
