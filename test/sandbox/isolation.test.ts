import { sandboxedPlugin } from "hookspec/sandbox";
import { describe, expect, it } from "vitest";
import { readPackedFile, writePackedFile } from "../../runtime/sandbox/packed-file.js";
import { hostOf, labHost, labSource, packed } from "./lab.js";

describe("a sandboxed plugin", () => {
  it("has no globals but the language's and the web APIs of the manual", async () => {
    const { run } = await labHost();
    const names = await run(() => Object.getOwnPropertyNames(globalThis));
    const { runInNewContext } = await import("node:vm");
    const language = [
      ...runInNewContext("Object.getOwnPropertyNames(globalThis)"),
      "Iterator",
      "Float16Array",
      "SuppressedError",
      "DisposableStack",
      "AsyncDisposableStack",
    ];
    expect(
      names
        .filter((name) => !language.includes(name))
        .sort()
        .join(" "),
    ).toMatchInlineSnapshot(
      `"AbortController AbortSignal CryptoKey DOMException Event EventTarget Headers InternalError Request Response SubtleCrypto TextDecoder TextEncoder URL URLSearchParams atob btoa clearInterval clearTimeout crypto performance queueMicrotask self setInterval setTimeout structuredClone"`,
    );
    expect(names).not.toContain("WebAssembly");
  });

  it("finds no way out through a constructor, an import or its ctx", async () => {
    const { run } = await labHost();
    const viaConstructor =
      '(ctx) => ctx.kv.get.constructor("return [typeof process, typeof require, typeof fetch]")()';
    expect(await run(viaConstructor)).toEqual(["undefined", "undefined", "undefined"]);
    for (const name of ["node:fs", "fs", "qjs:std", "os", "./plugin.ts"])
      expect(await run(`() => import("${name}").then(() => "loaded", () => "refused")`)).toBe("refused");
    await expect(run("() => process.env")).rejects.toThrow("process is not defined in the sandbox");
  });

  it("shares no variable, state or random numbers between tenants", async () => {
    const { run } = await labHost({ file: await packed(`Math.random(); ${labSource}`) });
    await run('(ctx) => { Object.prototype.mark = 1; globalThis.kept = 1; return ctx.kv.set("k", 1); }');
    const look = 'async (ctx) => [typeof {}.mark, typeof kept, typeof (await ctx.kv.get("k"))]';
    expect(await run(look, { tenant: "globex" })).toEqual(["undefined", "undefined", "undefined"]);
    const draws = await Promise.all(
      ["a", "b", "c"].map((tenant) => run(() => [Math.random(), crypto.randomUUID()], { tenant })),
    );
    expect(new Set(draws.flat()).size).toBe(6);
  });

  it("cannot use a ctx that it has kept, or a hook that it has not asked for", async () => {
    const { run } = await labHost();
    await run("(ctx) => void (globalThis.kept = ctx)");
    expect(await run('() => kept.kv.set("k", 1).catch(({ code }) => code)')).toBe("PermissionDenied");
    expect(await run("(ctx) => ctx.kv.list()")).toEqual([]);
    expect(await run('(ctx) => ctx.client.invoke("lab.admin").catch(({ code }) => code)')).toBe(
      "PermissionDenied",
    );
  });

  it("is refused if its code asks for more than its manifest, or handles a trusted hook", async () => {
    const file = await readPackedFile(
      await packed(
        'export default { id: "a", version: "1", capabilities: ["admin"], hooks: { "lab.trusted"() {} } };',
      ),
    );
    const withManifest = (more) =>
      sandboxedPlugin(Buffer.from(writePackedFile({ ...file, manifest: { ...file.manifest, ...more } })));
    await expect(withManifest({ capabilities: [], handlers: [] })).rejects.toMatchObject({
      code: "InvalidPlugin",
      message: "The code of a does not match its manifest, in: capabilities, handlers. Pack it again.",
    });
    await expect(hostOf([await withManifest({})])).rejects.toThrow("trusted");
  });

  it("does nothing between its runs", async () => {
    const { run, logs } = await labHost();
    await run('() => void setInterval(() => console.log("Tick."), 5)');
    const { length } = logs;
    await new Promise((resolve) => setTimeout(resolve, 100));
    expect(logs).toHaveLength(length);
  });
});

describe("a plugin that forges its runtime's messages", () => {
  /** Has the runtime send the text that `forge` makes from the run's id, in place of a log line. Then it waits. */
  const sending = (forge) => `(ctx) => {
    const { stringify } = JSON;
    JSON.stringify = ({ parent }) => ((JSON.stringify = stringify), (${String(forge)})(parent));
    ctx.log.info("");
    return new Promise((resolve) => setTimeout(resolve, 1, "honest"));
  }`;

  it.each([
    [
      "a spaced result",
      (id) => `{"hookspec":1,"type":"answer","id":${id}, "result":"${"x".repeat(500)}"}`,
      "LimitExceeded",
    ],
    [
      "broken JSON as its answer",
      (id) => `{"hookspec":1,"type":"answer","id":${id},"result":[`,
      "HandlerError",
    ],
    [
      "an answer under another type",
      (id) => `{"hookspec":1,"type":"log","id":0,"type":"answer","id":${id},"result":"forged"}`,
      "honest",
    ],
    [
      "an id that is no count",
      (id) => `{"hookspec":1,"type":"list","id":7,"id":-1.5,"parent":${id}}`,
      "honest",
    ],
    ["a close", () => '{"hookspec":1,"type":"log","id":0,"type":"close"}', "honest"],
    [
      "another run's id",
      (id) => `{"hookspec":1,"type":"ctx","id":9,"parent":${id + 1},"method":"kv.set","key":"k","value":1}`,
      "honest",
    ],
  ])("gains nothing with %s", async (_, forge, outcome) => {
    const { run } = await labHost({ limits: { resultBytes: 100 } });
    await run("() => void (globalThis.kept = 1)", { tenant: "globex" });
    expect(await run(sending(forge)).catch(({ code }) => code)).toBe(outcome);
    expect(await run("(ctx) => ctx.kv.list()")).toEqual([]);
    expect(await run("() => kept", { tenant: "globex" })).toBe(1);
  });
});
