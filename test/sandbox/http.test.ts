import { gzipSync } from "node:zlib";
import { expect, it, vi } from "vitest";
import { serve } from "../transports/support/servers.js";
import { labHost, labSource, packed } from "./lab.js";

const limit = 8 * 2 ** 20;
const json = (piece) => JSON.stringify({ s: piece.repeat((limit - 20) / Buffer.byteLength(piece)) });
const bodies = { "/ascii": json("x"), "/cjk": json("語"), "/small": '{"s":"é"}' };
const hanging = new Set();
const url = await serve((request, response) => {
  if (request.url === "/bomb")
    return response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(Buffer.alloc(limit + 1)));
  if (request.url in bodies) return response.end(bodies[request.url]);
  if (request.url === "/trickle") response.write("The start.");
  hanging.add(response.on("close", () => hanging.delete(response)));
});
const file = await packed(labSource.replace("allowedHosts: [", '$&"127.0.0.1"'));
const start = () => labHost({ file, allowedAddresses: ["127.0.0.1"] });

it("a response of 8 MiB can be parsed again and again, in the default memory", async () => {
  const { run } = await start();
  const parse = async (ctx, input) => (await (await ctx.http.fetch(input.url)).json()).s.length;
  for (const path of ["/ascii", "/ascii", "/cjk", "/cjk", "/ascii"])
    expect(await run(parse, { url: url + path })).toBe(JSON.parse(bodies[path]).s.length);
});

it("a response counts by its size after decompression", async () => {
  const { run } = await start();
  await expect(run((ctx, input) => ctx.http.fetch(`${input.url}/bomb`), { url })).rejects.toThrow(
    "is larger than",
  );
});

it.each(["/hang", "/trickle"])("an aborted fetch of %s ends, and frees its place", async (path) => {
  const { run } = await start();
  const work = async (ctx, input) => {
    const stuck = () => ctx.http.fetch(input.url + input.path, { signal: AbortSignal.timeout(50) });
    const names = await Promise.all(Array.from({ length: 8 }, () => stuck().catch(({ name }) => name)));
    return [...new Set(names), await (await ctx.http.fetch(`${input.url}/small`)).json()];
  };
  expect(await run(work, { url, path })).toEqual(["TimeoutError", { s: "é" }]);
  await vi.waitFor(() => expect(hanging.size).toBe(0), 45_000);
});

it("a slow fetch holds up none of the others", async () => {
  const { run } = await start();
  const work = async (ctx, input) => {
    ctx.http.fetch(`${input.url}/hang`).catch(() => {});
    for (let count = 0; count < 12; count++) await ctx.http.fetch(`${input.url}/small`);
    return "done";
  };
  expect(await run(work, { url })).toBe("done");
});

it("a body can be tested, read, passed on and cancelled as in Node", async () => {
  const sample = async () => {
    const make = () => new Response("é");
    const [read, iterated, cancelled, passed] = [make(), make(), make(), make()];
    const reader = read.body.getReader();
    const chunks = [];
    for await (const chunk of iterated.body) chunks.push([...chunk]);
    await cancelled.body.cancel();
    return [
      [new Response().body, Boolean(new Request("http://a.test/", { method: "POST", body: "a" }).body)],
      [[...(await reader.read()).value], (await reader.read()).done, read.bodyUsed, read.body.locked],
      [chunks, cancelled.bodyUsed, await cancelled.text().catch(({ name }) => name)],
      await new Response(passed.body, passed).text(),
    ];
  };
  expect(await (await start()).run(sample)).toEqual(await sample());
});

it.each([
  ["one after another", 1],
  ["while they overlap", 20],
])("the timers that runs leave behind do not pile up, %s", async (_, atOnce) => {
  const { run } = await start();
  const leave = async (ctx) => {
    for (let count = 0; count < 50; count++) AbortSignal.timeout(600_000);
    setTimeout(() => {}, 600_000);
    await ctx.kv.get("a");
    return 1;
  };
  const others = async () => {
    let done = 0;
    while (done < 240 / atOnce) done += await run(leave);
    return done;
  };
  const counts = await Promise.all(Array.from({ length: atOnce }, others));
  expect(counts.reduce((a, b) => a + b)).toBe(240);
});
