import { createHash, generateKeyPairSync } from "node:crypto";
import { readFileSync } from "node:fs";
import { pack } from "hookspec";
import { packedManifest, sandboxedPlugin } from "hookspec/sandbox";
import { createTestHost } from "hookspec/testing";
import { expect, it } from "vitest";
import { readPackedFile, writePackedFile } from "../../runtime/sandbox/packed-file.js";
import { catalog, hostOf, projectWith } from "./lab.js";

const pem = { type: "pkcs8", format: "pem" };
const [mine, other] = [generateKeyPairSync("ed25519"), generateKeyPairSync("ed25519")];
const spkiOf = ({ publicKey }) => publicKey.export({ type: "spki", format: "der" });
const fingerprintOf = (pair) => createHash("sha256").update(spkiOf(pair)).digest("hex");

const project = projectWith({
  "plugin.ts": 'export default { id: "a", version: "1.0.0", hooks: { "lab.run": () => "é" } };',
  "mine.pem": mine.privateKey.export(pem),
  "other.pem": other.privateKey.export(pem),
  "public.pem": mine.publicKey.export({ type: "spki", format: "pem" }),
  "locked.pem": mine.privateKey.export({ ...pem, cipher: "aes-128-cbc", passphrase: "secret" }),
  "ec.pem": generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey.export(pem),
});
const packWith = (sign, out?) => pack({ entry: "plugin.ts", cwd: project.root, sign, out });
const file = Buffer.from((await packWith("mine.pem")).bytes);
const refused = { code: "InvalidPlugin", message: expect.stringContaining("changed after it was signed") };

it("pack --sign names the publisher, and the file runs", async () => {
  const { code, stdout } = await project.cli(["pack", "plugin.ts", "--out", "a.json", "--sign", "mine.pem"]);
  expect([code, stdout]).toEqual([0, expect.stringContaining(`Publisher: ${fingerprintOf(mine)}\n`)]);
  expect(readFileSync(project.path("a.json"))).toEqual(file);
  expect(await packedManifest(file)).toMatchObject({ id: "a", publisher: fingerprintOf(mine) });
  expect(await (await hostOf([await sandboxedPlugin(file)])).invoke("lab.run")).toBe("é");
});

it("another key is another publisher, and an unsigned file has none", async () => {
  expect((await packedManifest((await packWith("other.pem")).bytes)).publisher).toBe(fingerprintOf(other));
  expect(await packedManifest((await packWith(undefined)).bytes)).not.toHaveProperty("publisher");
});

it("a change to any one byte is refused", async () => {
  const accepted = [];
  for (let at = 0; at < file.length; at++) {
    for (const change of [1, 2, 32]) {
      const changed = Buffer.from(file);
      changed[at] ^= change;
      const outcome = await packedManifest(changed).catch((error) => error);
      if (outcome.code !== "InvalidPlugin") accepted.push([at, change]);
    }
  }
  expect(accepted).toEqual([]);
});

it("changed code is refused wherever it is loaded, although its checksum is right", async () => {
  const contents = await readPackedFile(file);
  const unsigned = writePackedFile({ ...contents, source: `${contents.source};` });
  const forged = Buffer.from(unsigned.slice(0, -2) + /,"publicKey".*/s.exec(String(file))[0]);
  for (const load of [packedManifest, sandboxedPlugin, (bytes) => createTestHost(catalog, bytes)])
    await expect(load(forged)).rejects.toMatchObject(refused);
});

it.each([
  ["its signature stripped", (text) => text.replace(/,"signature":"[^"]*"/, "")],
  [
    "another's public key",
    (text) => text.replace(spkiOf(mine).toString("base64"), spkiOf(other).toString("base64")),
  ],
  ["a key added after its signature", (text) => text.replace(/\}\n$/, ',"more":1}\n')],
  ["its JSON formatted", (text) => JSON.stringify(JSON.parse(text), null, 2)],
])("a file with %s is refused", async (_, change) => {
  await expect(packedManifest(Buffer.from(change(String(file))))).rejects.toMatchObject(refused);
});

it("a manifest cannot name its own publisher", async () => {
  const contents = await readPackedFile(file);
  const manifest = { ...contents.manifest, publisher: fingerprintOf(mine) };
  await expect(packedManifest(Buffer.from(writePackedFile({ ...contents, manifest })))).rejects.toThrow(
    "unknown key publisher",
  );
});

it.each([
  ["gone.pem", "cannot be read (ENOENT)"],
  ["public.pem", "it is a public key"],
  ["locked.pem", "encrypted with a passphrase"],
  ["ec.pem", "its type is ec"],
  ["plugin.ts", "not a private key"],
])("pack refuses the key %s, and writes nothing", async (key, reason) => {
  const { diagnostics } = await packWith(key, "refused.json");
  expect(diagnostics).toMatchObject([
    { code: "unusable-key", file: key, message: expect.stringContaining(reason) },
  ]);
  expect(project.exists("refused.json")).toBe(false);
});

it("pack does not print a key that is given in place of its file", async () => {
  const { diagnostics } = await packWith(project.read("mine.pem"));
  expect(diagnostics).toMatchObject([{ code: "unusable-key" }]);
  expect(JSON.stringify(diagnostics)).not.toContain("PRIVATE");
});
