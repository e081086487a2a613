import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { describe, expect, it, onTestFinished } from "vitest";
import { addressCheck } from "../../runtime/transports/guest/http/addresses.js";
import { probeHost } from "./probe.js";
import { callingGuest } from "./scripted-guest.js";

describe("the check of an address, which connects to nothing", () => {
  const special = `0.0.0.0 10.0.0.1 100.64.0.1 127.0.0.1 127.255.255.254 169.254.0.7 172.16.0.1 172.31.255.255 192.0.0.1
    192.168.1.1 198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 fe80::1 fe80::1%eth0 fc00::1 fd12::1 ff02::1 ::ffff:127.0.0.1
    ::ffff:a00:1 ::10.0.0.1 64:ff9b::10.0.0.1 64:ff9b::7f00:1 64:ff9b:1::1 2002:a00:1:: 2001::1 2001:db8::1 nonsense`;
  it.each(special.split(/\s+/))("refuses %s", (address) => expect(addressCheck([])(address)).toBe(false));

  const routed = ["1.2.3.4", "172.15.255.255", "172.32.0.0", "100.128.0.1", "2a00::1", "64:ff9b::1.2.3.4"];
  it.each(routed)("passes %s", (address) => expect(addressCheck([])(address)).toBe(true));

  it("passes what the host allows, and no more", () => {
    const passes = addressCheck(["10.1.0.0/16", "fd00::1"]);
    expect(["10.1.2.3", "fd00::1", "10.2.0.1", "fd00::2"].map(passes)).toEqual([true, true, false, false]);
    expect(() => addressCheck(["localhost"])).toThrow('allowedAddresses has "localhost"');
    expect(() => addressCheck(["10.0.0.0/"])).toThrow('allowedAddresses has "10.0.0.0/"');
  });
});

describe("ctx.http of a plugin that is not trusted", () => {
  async function serve(address, reply, port = 0) {
    const requests = [];
    const server = createServer((request, response) => {
      void buffer(request).then(
        (body) => (requests.push({ ...request.headers, body }), reply(response, request)),
      );
    }).listen(port, address);
    await once(server, "listening");
    onTestFinished(() => server.close().closeAllConnections());
    return { port: server.address().port, requests };
  }

  async function fetcher(limits, allowedHosts = ["*"]) {
    const { plugin, run } = callingGuest({ allowedHosts }, limits);
    const host = await probeHost([plugin]);
    return (url, init = {}) =>
      run(host, (call) => call("http.fetch", { request: { url, ...init } }).catch((error) => error));
  }
  const denied = { code: "PermissionDenied", message: expect.stringContaining("not a public address") };

  it("does not reach loopback, however the address is spelt or the name resolves", async () => {
    const { port, requests } = await serve("127.0.0.1", (response) => response.end());
    const fetch = await fetcher({ resolve: async () => ["127.0.0.1"] });
    for (const host of ["127.0.0.1", "2130706433", "0x7f.1", "[::ffff:127.0.0.1]", "api.example.test"])
      expect(await fetch(`http://${host}:${port}/`)).toMatchObject(denied);
    expect(await (await fetcher({}))(`http://localhost:${port}/`)).toMatchObject(denied);
    expect(requests).toEqual([]);
  });

  it("reaches an address that the host allows, with bytes intact and headers of its own making", async () => {
    const bytes = Buffer.from(Array.from({ length: 20_000 }, (_, index) => index % 256));
    const { port, requests } = await serve("127.0.0.1", (response) =>
      response.writeHead(201, { "x-a": "b" }).end(bytes),
    );
    const fetch = await fetcher({ allowedAddresses: ["127.0.0.1"], resolve: async () => ["127.0.0.1"] });
    const url = `http://api.example.test:${port}/`;
    const headers = [
      ["host", "other.test"],
      ["content-length", "1"],
      ["x-mine", "1"],
    ];
    expect(await fetch(url, { method: "POST", headers, body: bytes.toString("base64") })).toMatchObject({
      status: 201,
      url,
      redirected: false,
      headers: expect.arrayContaining([["x-a", "b"]]),
      body: bytes.toString("base64"),
    });
    expect(requests).toMatchObject([{ host: `api.example.test:${port}`, "x-mine": "1", body: bytes }]);
  });

  it("checks each redirect and each address of a name, and resolves a name once per request", async () => {
    const redirect = (response, { url }) =>
      url === "/" ? response.end("open") : response.writeHead(302, { location: url.slice(1) }).end();
    const { port } = await serve("127.0.0.1", redirect);
    const inner = await serve("127.0.0.2", (response) => response.end("private"), port);
    const shifting = ["127.0.0.1", "127.0.0.2"];
    const names = {
      "inner.test": () => ["127.0.0.2"],
      "both.test": () => ["127.0.0.1", "127.0.0.2"],
      "shifting.test": () => [shifting.shift()],
    };
    const fetch = await fetcher({ allowedAddresses: ["127.0.0.1"], resolve: async (name) => names[name]() });
    const via = (host) => fetch(`http://127.0.0.1:${port}/http://${host}:${port}/`);
    expect(await via("127.0.0.1")).toMatchObject({ body: btoa("open"), redirected: true });
    for (const host of ["127.0.0.2", "inner.test", "both.test"])
      expect(await via(host)).toMatchObject(denied);
    expect(await fetch(`http://shifting.test:${port}/`)).toMatchObject({ body: btoa("open") });
    expect(await fetch(`http://shifting.test:${port}/`)).toMatchObject(denied);
    expect(inner.requests).toEqual([]);
  });

  it("still keeps to its allowedHosts, and takes only so large a response", async () => {
    const { port } = await serve("127.0.0.1", (response) => response.end(Buffer.alloc(9 * 2 ** 20)));
    const fetch = await fetcher({ allowedAddresses: ["127.0.0.1"] }, [`127.0.0.1:${port}`]);
    expect((await fetch(`http://localhost:${port}/`)).message).toContain("not among its allowedHosts");
    await expect(fetch(`http://127.0.0.1:${port}/`)).rejects.toMatchObject({ code: "LimitExceeded" });
  });

  it("is told when the server breaks off", async () => {
    const { port } = await serve("127.0.0.1", (response) => response.destroy());
    const fetch = await fetcher({ allowedAddresses: ["127.0.0.0/8"] });
    expect(await fetch(`http://127.0.0.1:${port}/`)).toEqual({
      code: "TransportError",
      message: `The request to 127.0.0.1:${port} failed: ECONNRESET`,
    });
  });
});
