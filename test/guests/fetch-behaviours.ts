// The same requests through Node's fetch and through a plugin's ctx.http, to one local server.
import { buffer } from "node:stream/consumers";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { serve } from "../transports/support/servers.js";

/** What makes a probe's requests: the host's own fetch, its client for the sandbox, or httpx on top of the first. */
export type HttpClient = "host" | "sandbox" | "httpx";

const text = Buffer.from("Łódź ".repeat(200));
const encoded = {
  gzip: ["gzip", gzipSync(text)],
  br: ["br", brotliCompressSync(text)],
  deflate: ["deflate", deflateSync(text)],
  "raw-deflate": ["deflate", deflateRawSync(text)],
  twice: ["gzip, BR", brotliCompressSync(gzipSync(text))],
  "no-trailer": ["gzip", gzipSync(text).subarray(0, -8)],
  empty: ["gzip", ""],
  damaged: ["gzip", text],
  unknown: ["rot13", text],
};

let seen = [];

async function respond(request, response) {
  const { method, url, headers } = request;
  seen.push({ method, url, headers, body: (await buffer(request)).toString("hex") });
  const [, route, argument, target = "echo"] = url.split("?")[0].split("/");
  response.sendDate = false;
  if (route === "echo") response.end(headers.authorization ?? "ok");
  if (route === "status") response.writeHead(Number(argument), "Own Words").end("body");
  if (route === "redirect") response.writeHead(Number(argument), { location: `/${target}` }).end();
  if (route === "loop") response.writeHead(302, { location: "/loop" }).end();
  if (route === "headers")
    response.writeHead(200, { "set-cookie": ["a=1", "b=2"], "x-many": ["1", "2"] }).end();
  if (route === "bytes") response.end(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)));
  if (route === "coded")
    response.writeHead(200, { "content-encoding": encoded[argument][0] }).end(encoded[argument][1]);
  if (route === "cut")
    response.writeHead(200, { "content-length": 9 }).write("half", () => response.destroy());
  if (route === "reset") response.destroy();
}

let origin;

/** The input of probe.fetch for a path of that server. It never answers at /hang. */
export async function requestTo(path, { method = "GET", headers = {}, body = "", follow = true } = {}) {
  origin ??= serve((request, response) => void respond(request, response));
  const pairs = Object.entries(headers).map(([name, value]) => ({ name, value }));
  return { method, url: (await origin) + path, headers: pairs, body: [...Buffer.from(body)], follow };
}

const requests = [
  ["/echo?a=ü b&c=%2F"],
  ["/echo", { method: "HEAD" }],
  ...["POST", "PUT", "PATCH", "DELETE", "OPTIONS", "PROPFIND"].map((method) => [
    "/echo",
    { method, body: "é\0" },
  ]),
  ...["POST", "PUT", "DELETE"].map((method) => ["/echo", { method }]),
  [
    "/echo",
    { headers: { "User-Agent": "mine", accept: "text/x", authorization: "Bearer a", "x-latin": "é" } },
  ],
  ...[201, 204, 304, 404, 500].map((status) => [`/status/${status}`]),
  ...[301, 302, 303, 307, 308].map((status) => [`/redirect/${status}`, { method: "POST", body: "a" }]),
  ["/redirect/307", { method: "DELETE", body: "a" }],
  ["/redirect/302", { follow: false }],
  ...Object.keys(encoded).map((name) => [`/coded/${name}`]),
  ["/coded/gzip", { method: "HEAD" }],
  ["/headers"],
  ["/bytes"],
  ["/loop"],
  ["/cut"],
  ["/reset"],
];

/** The headers in which a client differs from Node's fetch. Each is in the manual, on that client's page. */
const differing: Record<HttpClient, { sent: string[]; received: string[] }> = {
  host: { sent: [], received: [] },
  sandbox: {
    sent: ["accept-language", "sec-fetch-mode", "accept-encoding", "connection"],
    received: ["connection", "keep-alive"],
  },
  httpx: {
    sent: ["user-agent"],
    received: ["connection", "content-length", "transfer-encoding", "content-encoding"],
  },
};

async function nodeFetch({ method, url, headers, body, follow }) {
  try {
    const response = await fetch(url, {
      method,
      headers: headers.map(({ name, value }) => [name, value]),
      body: body.length > 0 ? new Blob([new Uint8Array(body)]) : null,
      redirect: follow ? "follow" : "manual",
    });
    const bytes = [...new Uint8Array(await response.arrayBuffer())];
    return [response.status, response.statusText, response.url, [...response.headers], bytes];
  } catch {
    return [];
  }
}

const without = (names, pairs) => [...new Headers(pairs)].filter(([name]) => !names.includes(name));

/** Holds a probe's probe.fetch to Node's fetch. */
export function fetchBehaviours(hostWithProbe, client: HttpClient) {
  const { sent, received } = differing[client];

  async function exchange(send, request) {
    seen = [];
    const [status, statusText, url, headers, body] = await send(request);
    return {
      request,
      serverSaw: seen.map((each) => ({
        ...each,
        headers: without(sent, each.headers),
        hasUserAgent: Boolean(each.headers["user-agent"]),
      })),
      pluginGot: status
        ? { status, statusText, url, headers: without(received, headers), body }
        : "a failure",
    };
  }

  it("sends and gets over HTTP what Node's fetch does", async () => {
    const host = await hostWithProbe();
    for (const [path, options] of requests) {
      const request = await requestTo(path, options);
      const expected = await exchange(nodeFetch, request);
      expect.soft(await exchange((input) => host.invoke("probe.fetch", input), request)).toEqual(expected);
    }
  });
}
