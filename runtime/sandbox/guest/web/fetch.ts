// Request and Response, with their bodies held whole. There are no blobs or form data.
import { bytesOf } from "../bytes.js";
import { BodyStream } from "./body-stream.js";
import { Headers, type HeaderSource } from "./headers.js";

interface Init {
  readonly headers?: HeaderSource | undefined;
}

interface RequestOptions extends Init, Pick<RequestInit, "method" | "redirect" | "signal"> {
  readonly body?: unknown;
}

interface ResponseOptions extends Init, Pick<ResponseInit, "status" | "statusText"> {}

const contents = new WeakMap<Body, Uint8Array | undefined>();

class Body {
  readonly headers: Headers;
  bodyUsed = false;
  #stream: BodyStream | undefined;

  constructor(body: unknown, headers: HeaderSource | undefined) {
    this.headers = new Headers(headers);
    const [bytes, type] = encoded(body);
    contents.set(this, bytes);
    if (type && !this.headers.has("content-type")) this.headers.set("content-type", type);
  }

  get body(): BodyStream | null {
    if (!contents.get(this) && !this.bodyUsed) return null;
    return (this.#stream ??= new BodyStream(() => (this.bodyUsed ? undefined : taken(this))));
  }

  async bytes(): Promise<Uint8Array<ArrayBuffer>> {
    return taken(this);
  }

  async arrayBuffer(): Promise<ArrayBuffer> {
    return (await this.bytes()).buffer;
  }

  async text(): Promise<string> {
    return textOf(this);
  }

  async json(): Promise<unknown> {
    return JSON.parse(textOf(this));
  }
}

class Request extends Body {
  readonly url: string;
  readonly method: string;
  readonly redirect: RequestRedirect;
  readonly signal: AbortSignal;

  constructor(input: string | URL | Request, options: RequestOptions = {}) {
    const base = input instanceof Request ? input : undefined;
    super(options.body ?? (base && unread(base)), options.headers ?? base?.headers);
    const method = options.method ?? base?.method ?? "GET";
    this.url = base?.url ?? new URL(input as string).href;
    this.method = /^(delete|get|head|options|post|put)$/i.test(method) ? method.toUpperCase() : method;
    this.redirect = options.redirect ?? base?.redirect ?? "follow";
    this.signal = options.signal ?? base?.signal ?? new AbortController().signal;
    if (contents.get(this) && ["GET", "HEAD"].includes(this.method))
      throw new TypeError(`A ${this.method} request cannot have a body.`);
  }

  clone(): Request {
    return new Request(this);
  }
}

class Response extends Body {
  readonly status: number;
  readonly statusText: string;
  readonly type: string = "default";
  readonly url: string = "";
  readonly redirected: boolean = false;

  constructor(body?: unknown, { status = 200, statusText = "", headers }: ResponseOptions = {}) {
    super(body, headers);
    if (!(status >= 200 && status <= 599)) throw new RangeError("The status must be from 200 to 599.");
    this.status = status;
    this.statusText = statusText;
  }

  static json(value: unknown, options: ResponseOptions = {}): Response {
    const headers = new Headers(options.headers);
    if (!headers.has("content-type")) headers.set("content-type", "application/json");
    return new Response(JSON.stringify(value), { ...options, headers });
  }

  static redirect(url: string | URL, status = 302): Response {
    return new Response(null, { status, headers: { location: new URL(url).href } });
  }

  get ok(): boolean {
    return this.status >= 200 && this.status <= 299;
  }

  clone(): Response {
    const { status, statusText, url, redirected, headers } = this;
    return Object.assign(new Response(unread(this), { headers }), { status, statusText, url, redirected });
  }
}

function unread(body: Body): Uint8Array | undefined {
  if (body.bodyUsed) throw new TypeError("The body has already been read.");
  return contents.get(body);
}

/** The body lets go of its bytes, so that they are freed before a large text is parsed. */
function taken(body: Body): Uint8Array<ArrayBuffer> {
  const bytes = unread(body);
  body.bodyUsed = bytes !== undefined;
  contents.delete(body);
  return (bytes ?? new Uint8Array()) as Uint8Array<ArrayBuffer>;
}

function textOf(body: Body): string {
  return new TextDecoder().decode(taken(body));
}

function encoded(body: unknown): [bytes?: Uint8Array, type?: string] {
  if (body === undefined || body === null) return [];
  if (body instanceof BodyStream) return [BodyStream.bytesOf(body)];
  if (body instanceof ArrayBuffer || ArrayBuffer.isView(body)) return [bytesOf(body).slice()];
  const isForm = typeof body === "object" && body instanceof URLSearchParams;
  const type = isForm ? "application/x-www-form-urlencoded" : "text/plain";
  return [new TextEncoder().encode(body as string), `${type};charset=UTF-8`];
}

Object.assign(globalThis, { Headers, Request, Response });
