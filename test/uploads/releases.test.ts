import { generateKeyPairSync, sign } from "node:crypto";
import { memoryStore } from "hookspec/runtime";
import { uploadedPlugins, uploadsOf } from "hookspec/uploads";
import { describe, expect, test } from "vitest";
import { signed } from "../../runtime/transports/guest/signature.js";
import { labHost, plugin, throwing } from "../support/lab.js";
import { acme, verdict } from "../support/plugins.js";
import { describeStores } from "../support/stores.js";

const [mine, other] = [generateKeyPairSync("ed25519"), generateKeyPairSync("ed25519")];
const text = (file) => new TextDecoder().decode(file);

/** A file is only a plugin's version here, and whether its upgrade fails. */
function fileOf(version, { key, fails = false } = {}) {
  const json = JSON.stringify({ version, fails });
  const signer = key && {
    publicKey: key.publicKey.export({ type: "spki", format: "der" }),
    sign: (bytes) => sign(null, bytes, key.privateKey),
  };
  return new TextEncoder().encode(signer ? signed(json, signer) : json);
}

async function node({ publishers, ...options } = {}) {
  const loaded = new Set();
  function load(file) {
    const { version, fails } = JSON.parse(text(file));
    const hooks = {
      "lab.gate": () => false,
      "lab.first": async (_, ctx) => (await ctx.kv.set("used", true), version),
      "plugin.upgrade": fails ? throwing(new Error("Bad row.")) : () => {},
    };
    const made = plugin("seo", hooks, { version, teardown: () => void loaded.delete(made) });
    return (loaded.add(made), made);
  }
  const host = await labHost({ uploads: uploadedPlugins({ load, publishers }), ...options });
  const uploads = uploadsOf(host);
  const upload = async (file, agreed = {}) =>
    uploads.install(file, { ...acme, consent: (await uploads.review(file, acme)).consent, ...agreed });
  const versions = () => [...loaded].map(({ version }) => version);
  return { host, uploads, upload, versions, running: () => host.invoke("lab.first", {}, acme) };
}

describeStores("an upload, with no console", (place) => {
  test("keeps its last three releases, and loads an earlier one only when it is pinned", async () => {
    const { open } = await place();
    const store = await open();
    const first = await node({ store });
    for (const major of [1, 2, 3, 4]) await first.upload(fileOf(`${major}.0.0`));
    expect(await store.scan({ ...acme, plugin: "host", space: "upload-files" }, {})).toHaveLength(3);
    await first.running();
    await expect.poll(first.versions).toEqual(["4.0.0"]);
    await expect(first.host.plugins.pin("seo@acme", "1.0.0", acme)).rejects.toThrow(
      "only 4.0.0, 3.0.0, 2.0.0",
    );
    await first.host.plugins.pin("seo@acme", "2.0.0", acme);
    expect([await first.running(), await (await node({ store: await open() })).running()]).toEqual([
      "2.0.0",
      "2.0.0",
    ]);
    expect(
      (await (await node({ store: await open() })).host.plugins.installations("seo@acme")).items,
    ).toEqual([{ tenant: "acme", version: "2.0.0", status: "enabled" }]);
    await first.upload(fileOf("5.0.0"));
    expect(await first.running()).toBe("5.0.0");
  });

  test("whose upgrade fails leaves the working one running, however often, and after a restart", async () => {
    const { open } = await place();
    const { host, upload, running } = await node({ store: await open() });
    await upload(fileOf("1.0.0"));
    for (const major of [2, 3, 4])
      await expect(upload(fileOf(`${major}.0.0`, { fails: true }))).rejects.toThrow("Bad row.");
    expect([await verdict(host), await running()]).toEqual(["denied", "1.0.0"]);
    expect(await host.plugins.list(acme)).toMatchObject([
      { id: "seo@acme", version: "1.0.0", update: { version: "4.0.0", error: "Bad row." } },
    ]);
    expect(await (await node({ store: await open() })).running()).toBe("1.0.0");
  });
});

describe("a signed upload", () => {
  const stripped = (file) => new TextEncoder().encode(text(file).replace(/,"publicKey".*\n/, "}"));
  const next = fileOf("2.0.0", { key: mine });

  test.each([
    ["another publisher's key", fileOf("2.0.0", { key: other })],
    ["a stripped signature", stripped(next)],
  ])(
    "keeps its data from a file with %s, also after an uninstall, unless that is accepted",
    async (_, file) => {
      const { host, uploads, upload, running } = await node();
      await upload(fileOf("1.0.0", { key: mine }));
      const { publisher, existingData } = await uploads.review(next, acme);
      expect(existingData).toEqual({ publisher, isOtherPublisher: false });
      await expect(upload(file)).rejects.toThrow("Accept the other publisher");
      expect(await running()).toBe("1.0.0");
      await uploads.uninstall("seo@acme", acme);
      expect((await uploads.review(file, acme)).existingData).toEqual({ publisher, isOtherPublisher: true });
      await expect(upload(file)).rejects.toThrow("Accept the other publisher");
      await upload(fileOf("1.0.0", { key: mine }));
      await upload(file, { acceptPublisher: true });
      expect(await running()).toBe("2.0.0");
      await expect(host.plugins.pin("seo@acme", "1.0.0", acme)).rejects.toThrow("has no release 1.0.0");
      await uploads.uninstall("seo@acme", { ...acme, deleteData: true });
      expect(await uploads.review(next, acme)).not.toHaveProperty("existingData");
    },
  );

  test("is refused with a changed byte, or with the consent to another publisher's file", async () => {
    const { uploads, upload, versions } = await node();
    const changed = new TextEncoder().encode(text(next).replace("2.0.0", "2.0.1"));
    await expect(upload(changed)).rejects.toThrow("changed after it was signed");
    const { consent } = await uploads.review(next, acme);
    await expect(upload(fileOf("2.0.0", { key: other }), { consent })).rejects.toThrow(
      "not what was reviewed",
    );
    expect(versions()).toEqual([]);
  });

  test("is all that a host with publishers takes, or loads from its store", async () => {
    const store = memoryStore();
    const open = await node({ store });
    const { publisher } = await open.uploads.review(next, acme);
    await open.upload(fileOf("1.0.0"));
    for (const entry of [publisher, mine.publicKey.export({ type: "spki", format: "pem" })]) {
      const { host, uploads } = await node({ store, publishers: [entry] });
      expect(await verdict(host)).toBe("PluginUnavailable");
      await expect(uploads.review(stripped(next), acme)).rejects.toThrow("is not signed");
      await expect(uploads.review(fileOf("2.0.0", { key: other }), acme)).rejects.toThrow(
        "its own publishers",
      );
      expect(await uploads.review(next, acme)).toMatchObject({ publisher });
    }
    expect(() => uploadedPlugins({ load: () => {}, publishers: ["me"] })).toThrow("fingerprints");
  });
});
