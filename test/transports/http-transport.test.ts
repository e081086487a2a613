import { HookError, httpTransport } from "hookspec/client";
import { expect, it, vi } from "vitest";
import { errorCodes } from "../../runtime/contract/error-codes.js";
import { serve } from "./support/servers.js";

const answering = async (listener) => httpTransport({ url: await serve(listener) });
const withBody = (status, body) => (_, response) => response.writeHead(status).end(body);

it.each([
  ["a proxy's HTML page", withBody(502, "<html>Bad Gateway</html>"), "HTTP 502"],
  ["a login page", withBody(200, "<html>Sign in</html>"), "HTTP 200"],
  ["a gateway's own JSON", withBody(200, '{"status":"queued"}'), "HTTP 200"],
  ["a gateway's own error", withBody(503, '{"error":{"code":"Overloaded","message":"Later."}}'), "HTTP 503"],
  ["an empty object with a failing status", withBody(500, "{}"), "HTTP 500"],
  ["null", withBody(200, "null"), "HTTP 200"],
  ["a dead connection", (request) => request.socket.destroy(), "fetch failed"],
  ["half an answer", (_, response) => response.write('{"result":', () => response.destroy()), "HTTP 200"],
])("reports %s as a TransportError", async (_, listener, words) => {
  const transport = await answering(listener);
  const expected = { code: "TransportError", message: expect.stringContaining(words) };
  await expect(transport.invoke("notes.ping", undefined)).rejects.toMatchObject({
    ...expected,
    hook: "notes.ping",
  });
  await expect(transport.list()).rejects.toMatchObject(expected);
});

it.each(Object.keys(errorCodes))("gives the host's %s back as a HookError", async (code) => {
  const fetch = async () => Response.json({ error: { code, message: "Non." } }, { status: 500 });
  const error = await httpTransport({ url: "", fetch })
    .invoke("notes.ping", undefined)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(HookError);
  expect(error.code).toBe(code);
});

it("refuses a bare URL in place of its options", () => {
  expect(() => httpTransport("http://localhost")).toThrow(new TypeError("httpTransport takes { url }."));
});

it("asks a token function before each request", async () => {
  let count = 0;
  const url = await serve((request, response) =>
    response.end(JSON.stringify({ result: request.headers.authorization })),
  );
  const transport = httpTransport({ url: new URL(url), token: async () => `t${++count}` });
  expect([await transport.invoke("a", 1), await transport.invoke("a", 1)]).toEqual([
    "Bearer t1",
    "Bearer t2",
  ]);
});

const circular = { self: {} };
circular.self = circular;

it.each([[NaN], [1n], [new Map([[1, 2]])], [new Date(0)], [() => {}], [[undefined]], [circular]])(
  "refuses %o, as the host does in process, and sends nothing",
  async (value) => {
    const fetch = vi.fn();
    const sending = httpTransport({ url: "", fetch }).invoke("notes.mirror", { value });
    await expect(sending).rejects.toMatchObject({ code: "InvalidParams", hook: "notes.mirror" });
    expect(fetch).not.toHaveBeenCalled();
  },
);
