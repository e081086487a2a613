import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { afterAll, expect, test } from "vitest";
import { probeHost } from "../support/lab.js";

async function serve() {
  const requests = [];
  const server = createServer((request, response) => {
    const query = new URL(request.url, "http://localhost").searchParams;
    void text(request).then((body) => {
      requests.push({ method: request.method, body, authorization: request.headers.authorization });
      if (query.has("to"))
        response.writeHead(Number(query.get("status") ?? 302), { location: query.get("to") || request.url });
      response.end("done");
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  afterAll(() => void server.close());
  const host = `127.0.0.1:${server.address().port}`;
  return { host, url: `http://${host}/`, requests };
}

const [home, other] = [await serve(), await serve()];

async function fetchAs(allowedHosts, url, init) {
  home.requests.length = other.requests.length = 0;
  const host = await probeHost({}, { allowedHosts });
  return host.inside((ctx) =>
    ctx.http.fetch(url, init).then(
      (response) => response.text(),
      (error) => error.code ?? error.message,
    ),
  );
}

test("a plugin reaches the hosts that it lists, and no other", async () => {
  expect(await fetchAs([home.host], home.url)).toBe("done");
  expect(await fetchAs(["127.0.0.1"], new Request(other.url))).toBe("done");
  for (const allowed of [undefined, [home.host], ["*.127.0.0.1"], ["localhost"]]) {
    expect(await fetchAs(allowed, other.url)).toBe("PermissionDenied");
    expect(other.requests).toEqual([]);
  }
  expect(await fetchAs(["*"], "data:,text")).toBe("PermissionDenied");
});

test("a redirect off the list is not followed, and a loop ends", async () => {
  expect(await fetchAs([home.host], `${home.url}?to=${other.url}`)).toBe("PermissionDenied");
  expect(other.requests).toEqual([]);
  expect(await fetchAs([home.host], `${home.url}?to=`)).toMatch(/more than 20 times/);
});

test.each([
  [307, { method: "POST", body: "hello" }],
  [303, { method: "GET", body: "" }],
])(
  "a %i to another listed host is followed as fetch would, without the credentials",
  async (status, arrives) => {
    const init = { method: "POST", body: "hello", headers: { authorization: "Bearer t" } };
    expect(await fetchAs([home.host, other.host], `${home.url}?status=${status}&to=${other.url}`, init)).toBe(
      "done",
    );
    expect(home.requests).toEqual([{ method: "POST", body: "hello", authorization: "Bearer t" }]);
    expect(other.requests).toEqual([{ ...arrives, authorization: undefined }]);
  },
);
