import type { Connectable } from "../../host/api/host-types.js";
import { deliverableResult } from "../../validation/delivery.js";
import { definitionOf } from "../wire/definitions.js";
import { publicError } from "../wire/failure.js";
import { readInvocation } from "../wire/invocation.js";
import { admissionOf, isMember, type HttpHandlerOptions } from "./admission.js";
import type { Cors } from "./cors.js";
import { incomingOf, responders, responseOf } from "./exchange.js";
import type { Answer, Incoming, RequestHandler, Responder } from "./exchange.js";
import { readJson, wrongContentType } from "./json-body.js";
import { headOf, type HeaderFields } from "./refusal.js";
import { routeOf } from "./routes.js";

/** Serves `GET /hooks`, `POST /hooks/invoke` and `POST /hooks/<name>`, under whatever prefix it is mounted. */
export function createHttpHandler(host: Connectable, options: HttpHandlerOptions): RequestHandler {
  const admission = admissionOf(host, options);
  const { cors, oauth, maxBodyBytes } = admission;

  async function serve(incoming: Incoming): Promise<object> {
    const route = routeOf(incoming.method, incoming.target);
    const visitor = await admission.admit(incoming);
    const transport = host.connect(visitor);
    if (route.to === "list") return { hooks: await transport.list(route.query) };

    if (incoming.header("content-type") === undefined && mayBeForged(incoming, cors))
      throw wrongContentType();
    const json = await readJson(incoming, maxBodyBytes, route.name === undefined ? 1 : 0);
    const body = route.name === undefined ? json : { name: route.name, params: json };
    const trace = { traceparent: incoming.header("traceparent"), tracestate: incoming.header("tracestate") };
    const call = readInvocation(
      body,
      incoming.header("x-correlation-id") || undefined,
      incoming.signal,
      trace,
    );
    const hook = definitionOf(host.catalog, call.name);
    const refusal = hook && oauth?.insufficientScope(visitor.caller, hook);
    if (refusal && isMember(visitor)) throw refusal;
    const result = await transport.invoke(call.name, call.params, call.options);
    return { result: deliverableResult(call.name, hook, result) };
  }

  const respond: Responder = async (incoming) => {
    const preflight = cors?.preflight(incoming);
    if (preflight) return preflight;
    const metadata = oauth?.metadata(incoming);
    if (metadata) return { ...metadata, headers: { ...metadata.headers, ...cors?.headers(incoming) } };
    try {
      return answer(200, await serve(incoming), cors?.headers(incoming));
    } catch (thrown) {
      const error = publicError(thrown, host.logger);
      const { status, headers } = headOf(error);
      return answer(status, { error: error.toJSON() }, { ...headers, ...cors?.headers(incoming) });
    }
  };

  const handler: RequestHandler = async (request) => responseOf(await respond(incomingOf(request)));
  responders.set(handler, respond);
  return handler;
}

/** Any site can make a browser post an empty body with the user's cookies, as long as it sets no content type. */
function mayBeForged(incoming: Incoming, cors: Cors | undefined): boolean {
  const origin = incoming.header("origin");
  if (origin === undefined || incoming.header("sec-fetch-site") === "same-origin") return false;
  // A bearer token is never sent unasked, so a page that set one has passed a preflight.
  return !/^Bearer /i.test(incoming.header("authorization") ?? "") && !cors?.trusts(origin);
}

function answer(status: number, body: object, extra: HeaderFields | undefined): Answer {
  const headers = { "content-type": "application/json", "cache-control": "no-store", ...extra };
  return { status, headers, body: JSON.stringify(body) };
}
