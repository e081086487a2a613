import { format, parseISO } from "date-fns";
import { marked } from "marked";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { serve } from "../transports/support/servers.js";
import { labHost, labSource, packed } from "./lab.js";

describe("inside the sandbox", () => {
  const samples = {
    URL: () => {
      const url = new URL("../ü b?x=1&x=2#h", "https://user@bücher.example:443/a/b/c");
      url.searchParams.append("q", "a b&ç");
      return [
        url.href,
        url.origin,
        url.searchParams.getAll("x"),
        URL.canParse("no"),
        new URLSearchParams({ a: "1" }).size,
      ];
    },
    TextEncoder: () => {
      const target = new Uint8Array(5);
      const { read, written } = new TextEncoder().encodeInto("aé👩", target);
      return [[...new TextEncoder().encode("aé👩\ud800")], read, written, [...target]];
    },
    TextDecoder: () => {
      const decoder = new TextDecoder();
      const pieces = [
        [0xef, 0xbb],
        [0xbf, 0xf0, 0x9f],
        [0x91, 0xa9, 0xe0, 0x80, 0xed, 0xa0, 0x80, 0xf0, 0x9f],
      ];
      return [
        ...pieces.map((bytes) => decoder.decode(new Uint8Array(bytes), { stream: true })),
        decoder.decode(),
      ];
    },
    structuredClone: () => {
      const value = { map: new Map([[1, new Date(5)]]), pattern: /a/g, bytes: new Uint8Array([1]) };
      const copy = structuredClone(Object.assign(value, { value }));
      return [
        copy !== value,
        copy.value === copy,
        copy.map.get(1).getTime(),
        String(copy.pattern),
        [...copy.bytes],
      ];
    },
    timers: async () => {
      const order = [];
      clearTimeout(setTimeout(() => order.push("cleared")));
      setTimeout((word) => order.push(word), 0, "timer");
      queueMicrotask(() => order.push("microtask"));
      await new Promise((resolve) => {
        const id = setInterval(() => order.push("tick") === 4 && resolve(clearInterval(id)), 1);
      });
      return order;
    },
    AbortController: async () => {
      const controller = new AbortController();
      const either = AbortSignal.any([controller.signal, new AbortController().signal]);
      const heard = new Promise((resolve) => either.addEventListener("abort", ({ type }) => resolve(type)));
      controller.abort();
      return [await heard, either.aborted, either.reason.name];
    },
    crypto: () => [
      /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/.test(crypto.randomUUID()),
      new Set(crypto.getRandomValues(new Uint32Array(8))).size > 6,
      atob(btoa("é")),
    ],
    "Headers and Response": async () => {
      const response = Response.json(
        { a: "é" },
        {
          status: 404,
          headers: [
            ["X-B", " 1 "],
            ["x-b", "2"],
          ],
        },
      );
      const copy = response.clone();
      return [
        [...response.headers],
        response.ok,
        await response.json(),
        response.bodyUsed,
        await copy.text(),
      ];
    },
  };
  it.each(Object.entries(samples))("%s gives what it gives in Node", async (_, sample) => {
    expect(await (await labHost()).run(sample)).toEqual(await sample());
  });

  it("zod, marked and date-fns give what they give in Node", async () => {
    const imports = `import { z } from "zod"; import { marked } from "marked"; import { format, parseISO } from "date-fns";`;
    const file = await packed(
      `${imports} globalThis.libraries = { z, marked, format, parseISO }; ${labSource}`,
      ["zod", "marked", "date-fns"],
    );
    const use = (libraries) => {
      const link = libraries.z.object({ url: libraries.z.url(), email: libraries.z.email() });
      return [
        link.parse({ url: "https://example.com/a", email: "a@example.com" }),
        link.safeParse({ url: "no" }).error.issues.map(({ message }) => message),
        libraries.marked.parse("# Hi\n\n- *a* [b](c)\n\n| x |\n|---|\n| `y` |"),
        libraries.format(libraries.parseISO("2024-02-29T10:00"), "EEEE do MMMM, HH:mm"),
      ];
    };
    const { run } = await labHost({ file });
    expect(await run(`() => (${String(use)})(libraries)`)).toEqual(use({ z, marked, format, parseISO }));
  });

  it("console writes to the host's log", async () => {
    const { run, logs } = await labHost();
    await run(() => {
      console.warn("%s has %d", "it", 2, { a: [1n] });
      void Promise.reject(new Error("Lost."));
    });
    await run(() => {});
    expect(logs).toMatchObject([
      { level: "warn", plugin: "lab", tenant: "acme", message: 'it has 2 {"a":["1"]}' },
      {
        level: "error",
        tenant: "acme",
        message: expect.stringContaining("Unhandled rejection: Error: Lost."),
      },
    ]);
  });

  it("whatever needs Intl fails, and says why", async () => {
    const { run } = await labHost();
    await expect(run(() => new Intl.NumberFormat())).rejects.toThrow("Intl is not defined in the sandbox");
    await expect(run(() => (1234.5).toLocaleString("de"))).rejects.toThrow("which has no Intl");
  });

  it("a filter that returns nothing keeps what it changed in place, and an action may return anything", async () => {
    const { run } = await labHost({ limits: { resultBytes: 200 } });
    const mark = "(_, { note }) => void (note.seen = true)";
    expect(await run(mark, { hook: "lab.filter", note: {} })).toMatchObject({ note: { seen: true } });
    expect(await run(mark, { hook: "lab.field", note: {} })).toEqual({ seen: true });
    expect(await run("() => {}", { hook: "lab.field", note: ["x".repeat(300)] })).toEqual(["x".repeat(300)]);
    expect(await run("() => new Map()", { hook: "lab.action" })).toBeUndefined();
    await expect(run("() => new Map()")).rejects.toMatchObject({ code: "InvalidResult" });
  });

  it("ctx.signal aborts when the caller cancels", async () => {
    const { run } = await labHost();
    const caller = new AbortController();
    const wait = "(ctx) => new Promise(() => (ctx.signal.onabort = () => (globalThis.heard = true)))";
    const waiting = run(wait, { signal: caller.signal }).catch(({ code }) => code);
    await run("(ctx) => ctx.kv.list()");
    caller.abort();
    expect([await waiting, await run("() => heard")]).toEqual(["Aborted", true]);
  });

  it("ctx.http reaches a private address only if the host allows it", async () => {
    const url = await serve((request, response) =>
      request.pipe(response.writeHead(201, { "x-type": request.headers["content-type"] })),
    );
    const post = async (ctx, input) => {
      const response = await ctx.http.fetch(input.url, { method: "POST", body: "é👩" });
      return [response.status, response.headers.get("x-type"), await response.text()];
    };
    const file = await packed(labSource.replace("allowedHosts: [", `$&"${new URL(url).host}"`));
    await expect((await labHost({ file })).run(post, { url })).rejects.toThrow("not a public address");
    const { run } = await labHost({ file, allowedAddresses: ["127.0.0.1"] });
    expect(await run(post, { url })).toEqual([201, "text/plain;charset=UTF-8", "é👩"]);
  });
});
