import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { inspect } from "node:util";
import { memoryStore } from "hookspec/runtime";
import { describe, expect, test } from "vitest";
import { failureOf, labHost, plugin, probeHost } from "../support/lab.js";
import { acme } from "../support/plugins.js";
import { describeDurableStores, sqlitePlace } from "../support/stores.js";

const settings = {
  apiKey: { type: "string", title: "API key", secret: true, required: true, pattern: "^sk-" },
  threshold: { type: "integer", default: 70, minimum: 0, maximum: 100 },
  mode: { type: "string", enum: ["fast", "thorough"] },
  contact: { type: "string", format: "email", maxLength: 20 },
  verbose: { type: "boolean", default: false },
};
const secret = "sk-correct-horse-battery-staple";
const newKey = () => randomBytes(32).toString("base64");
const scope = { ...acme, plugin: "probe", space: "settings" };

async function hostWith(options = {}, declared = settings) {
  const host = await probeHost(options, { settings: declared });
  return {
    ...host,
    form: host.plugins.settings("probe", acme),
    read: (key, tenant = "acme") => host.inside((ctx) => ctx.settings.get(key), { tenant }),
  };
}

describe("declared settings", () => {
  test("give their defaults until they are set, and again once they are deleted", async () => {
    const { form, read, inside } = await hostWith();
    expect([await read("threshold"), await read("verbose"), await read("mode")]).toEqual([
      70,
      false,
      undefined,
    ]);
    await form.set("mode", "fast");
    expect(await inside((ctx) => ctx.settings.update("threshold", (n) => n + 1), acme)).toBe(71);
    expect(await form.list()).toEqual([
      { key: "mode", value: "fast" },
      { key: "threshold", value: 71 },
      { key: "verbose", value: false },
    ]);
    await form.delete("threshold");
    expect([await read("threshold"), await read("mode", "globex")]).toEqual([70, undefined]);
  });

  test.each([
    ["thershold", 1, "is not declared; there are: apiKey, threshold, mode, contact, verbose"],
    ["constructor", 1, "is not declared; there are: apiKey, threshold, mode, contact, verbose"],
    ["threshold", "abc", "must be an integer"],
    ["threshold", 101, "must be at most 100"],
    ["mode", "slow", 'must be one of "fast", "thorough"'],
    ["contact", "nobody", "must be a valid email"],
    ["contact", "somebody@a.long.example.com", "must have a length of at most 20"],
    ["verbose", null, "must be true or false"],
    ["apiKey", "", "must not be empty"],
    ["apiKey", "pk-1", "must match the pattern ^sk-"],
  ])("refuse %s = %j, from the host and from the plugin", async (key, value, message) => {
    const { form, inside } = await hostWith();
    const refusal = { code: "InvalidParams", issues: [{ path: `/${key}`, message }] };
    expect(await failureOf(form.set(key, value))).toMatchObject(refusal);
    expect(await inside((ctx) => failureOf(ctx.settings.update(key, () => value)))).toMatchObject(refusal);
  });

  test.each([
    ["email", "a.b@example.com", "a@b@example.com"],
    ["hostname", "api.example.com", "-api.example.com"],
    ["uri", "mailto:a@example.com", "example.com"],
    ["url", "https://localhost:8080/a", "javascript:alert(1)"],
    ["uuid", "123e4567-e89b-12d3-a456-426614174000", "123e4567"],
    ["date", "2028-02-29", "2027-02-29"],
    ["date-time", "2030-01-01T09:00:00+01:00", "2030-01-01T25:00:00Z"],
  ])("know the format %s", async (format, valid, invalid) => {
    const { form } = await hostWith({}, { value: { type: "string", format } });
    await form.set("value", valid);
    expect((await failureOf(form.set("value", invalid))).message).toContain(`must be a valid ${format}`);
  });

  test("refuse to read or delete an unknown key", async () => {
    const { form } = await hostWith();
    for (const use of ["get", "delete"])
      expect((await failureOf(form[use]("thershold"))).code).toBe("InvalidParams");
  });

  test("are listed for a form, with the required ones that are not set", async () => {
    const { plugins, form } = await hostWith();
    expect(await plugins.list(acme)).toMatchObject([{ settings, unsetSettings: ["apiKey"] }]);
    await form.set("apiKey", secret);
    expect((await plugins.list(acme))[0]).not.toHaveProperty("unsetSettings");
  });

  test("never give a plugin an old value of the wrong type, and let it convert one", async () => {
    const store = memoryStore();
    await store.set(scope, "threshold", '"high"');
    await store.set(scope, "limit", "5");
    const { read, inside } = await hostWith({ store });
    expect((await failureOf(read("threshold"))).message).toContain("no longer fits: it must be an integer");
    await inside(async (ctx) => {
      const [{ value }] = await ctx.settings.list("limit");
      await ctx.settings.set("threshold", value);
      await ctx.settings.delete("limit");
    }, acme);
    expect([await read("threshold"), await store.get(scope, "limit")]).toEqual([5, undefined]);
  });

  test.each([
    [{ type: "array" }, "needs a type"],
    [{ type: "string", secert: true }, "has the unknown key secert"],
    [{ type: "integer", secret: true }, "has the unknown key secret"],
    [{ type: "string", secret: true, default: "x" }, "is a secret, so it cannot have a default"],
    [{ type: "integer", default: 5, maximum: 4 }, "has a default or an enum value that does not fit"],
    [{ type: "string", pattern: "(" }, "must give its pattern as a regular expression"],
    [{ type: "string", format: "colour" }, "must give its format as one of"],
  ])("are checked at registration: %j", async (field, message) => {
    const error = await failureOf(labHost({ plugins: [plugin("seo", {}, { settings: { x: field } })] }));
    expect(error).toMatchObject({
      code: "InvalidPlugin",
      message: expect.stringContaining(`The setting x of seo ${message}`),
    });
  });
});

describeDurableStores("a secret", (place) => {
  test("is read by its plugin alone, and not from another tenant's row or under another key", async () => {
    const store = await (await place()).open();
    const { form, read } = await hostWith(
      { store, secretKeys: [newKey()] },
      { ...settings, other: settings.apiKey },
    );
    expect(await form.get("apiKey")).toBeUndefined();
    expect(await form.update("apiKey", () => secret)).toEqual({ secret: true });
    expect([await read("apiKey"), await form.get("apiKey"), (await form.list())[0].value]).toEqual([
      secret,
      { secret: true },
      { secret: true },
    ]);

    const row = await store.get(scope, "apiKey");
    expect(row).not.toContain("horse");
    await store.set({ ...scope, tenant: "globex" }, "apiKey", row);
    await store.set(scope, "other", row);
    for (const [key, tenant] of [
      ["apiKey", "globex"],
      ["other", "acme"],
    ])
      expect((await failureOf(read(key, tenant))).message).toContain("cannot be decrypted");
  });

  test("is refused where there is no key", async () => {
    const { form } = await hostWith({ store: await (await place()).open() });
    expect((await failureOf(form.set("apiKey", secret))).message).toContain("no secretKeys");
  });

  test("moves to a new key when it is read or listed, as does one that was stored in the clear", async () => {
    const { open } = await place();
    const [old, next] = [newKey(), newKey()];
    const withKeys = async (...secretKeys) => hostWith({ store: await open(), secretKeys });
    const first = await withKeys(old);
    for (const tenant of ["acme", "globex", "forgotten"])
      await first.plugins.settings("probe", { tenant }).set("apiKey", secret);
    const store = await open();
    await store.set({ ...scope, tenant: "legacy" }, "apiKey", JSON.stringify(secret));

    const both = await withKeys(next, old);
    expect(await both.read("apiKey")).toBe(secret);
    for (const tenant of ["globex", "legacy"]) await both.plugins.settings("probe", { tenant }).list();

    const last = await withKeys(next);
    for (const tenant of ["acme", "globex", "legacy"]) expect(await last.read("apiKey", tenant)).toBe(secret);
    expect(await store.get({ ...scope, tenant: "legacy" }, "apiKey")).not.toContain("horse");
    expect((await failureOf(last.read("apiKey", "forgotten"))).message).toContain("cannot be decrypted");
  });
});

test("a secret is in no database file, log, error, run record or list", async () => {
  const { open, target } = await sqlitePlace();
  const hooks = {
    async "lab.durable"(_, ctx) {
      await ctx.settings.set("apiKey", `not ${await ctx.settings.get("apiKey")}`);
    },
  };
  const host = await labHost({
    store: await open(),
    secretKeys: [newKey()],
    tasks: { attempts: 1 },
    plugins: [plugin("probe", hooks, { settings })],
  });
  const form = host.plugins.settings("probe", acme);
  await form.set("apiKey", secret);
  const error = await failureOf(form.set("apiKey", `not ${secret}`));
  await host.invoke("lab.durable", {}, acme);
  await expect
    .poll(() => host.tasks.runs({ ...acme, status: "failed" }), { timeout: 30_000 })
    .toHaveLength(1);

  const shown = [
    error,
    host.logs,
    await host.tasks.runs(acme),
    await host.plugins.list(acme),
    await form.list(),
  ];
  const files = readdirSync(dirname(target)).map((name) =>
    readFileSync(join(dirname(target), name), "latin1"),
  );
  const everything = inspect(shown, { depth: null }) + files.join();
  expect(everything).toContain("aes-256-gcm");
  expect(everything).not.toContain("horse");
});

test("a secret needs no key in memory, and is still hidden from the host", async () => {
  const { form, read } = await hostWith();
  await form.set("apiKey", secret);
  expect([await read("apiKey"), await form.get("apiKey")]).toEqual([secret, { secret: true }]);
});

test("a key that is not 32 bytes is refused, and not repeated", async () => {
  const { message } = await failureOf(labHost({ secretKeys: ["hunter2"] }));
  expect([message.includes("32 bytes"), message.includes("hunter2")]).toEqual([true, false]);
});
