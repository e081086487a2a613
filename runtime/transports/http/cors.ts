import { isStrings } from "../../validation/fields.js";
import { checkedOrigin } from "../wire/origin.js";
import type { Answer, Incoming } from "./exchange.js";
import type { HeaderFields } from "./refusal.js";

/** The web pages on other origins that may call the host. */
export interface CorsOptions {
  /** Whole origins, such as `https://app.example.com`, or `*` for any. */
  readonly origins: readonly string[] | "*";
  /** Lets those pages send cookies. It cannot be combined with `*`. */
  readonly credentials?: boolean | undefined;
}

export interface Cors {
  allows(origin: string): boolean;
  /** Whether its pages may also act with the user's cookies. */
  trusts(origin: string): boolean;
  /** The headers that every answer to this request needs. */
  headers(incoming: Incoming): HeaderFields;
  /** The answer, if the request is a browser's preflight. That carries no credentials, so none are asked for. */
  preflight(incoming: Incoming): Answer | undefined;
}

export function corsOf({ origins, credentials }: CorsOptions): Cors {
  if (origins !== "*" && !isStrings(origins)) {
    throw new TypeError('The option cors.origins must be "*" or a list of origins.');
  }
  if (origins === "*" && credentials) {
    throw new TypeError(
      'cors.credentials with origins "*" would let any site act as your users. List the origins.',
    );
  }
  if (origins !== "*") for (const origin of origins) checkedOrigin("cors.origins", origin);
  if (credentials && origins.includes("null")) {
    throw new TypeError(
      'cors.credentials cannot be given to the origin "null": any site can take that origin.',
    );
  }

  const allows = (origin: string): boolean => origins === "*" || origins.includes(origin);
  const headers = (incoming: Incoming): HeaderFields => {
    const origin = incoming.header("origin");
    if (origin === undefined || !allows(origin)) return { vary: "Origin" };
    return {
      vary: "Origin",
      "access-control-allow-origin": origins === "*" ? "*" : origin,
      "access-control-expose-headers": "Retry-After, WWW-Authenticate",
      ...(credentials && { "access-control-allow-credentials": "true" }),
    };
  };
  const preflight = (incoming: Incoming): Answer | undefined => {
    if (incoming.method !== "OPTIONS" || !incoming.header("access-control-request-method")) return undefined;
    const granted = headers(incoming);
    if (!granted["access-control-allow-origin"]) return { status: 403, headers: granted };
    return {
      status: 204,
      headers: {
        ...granted,
        vary: "Origin, Access-Control-Request-Headers",
        "access-control-allow-methods": "GET, POST",
        "access-control-allow-headers": incoming.header("access-control-request-headers") ?? "",
        "access-control-max-age": "600",
      },
    };
  };
  return { allows, trusts: (origin) => credentials === true && allows(origin), headers, preflight };
}
