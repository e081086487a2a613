import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { samplesIn } from "../support/samples.js";
import { assertPrinted, env, repository, shell } from "./tutorial.js";

/** Starts a command that serves, in a process group of its own, so that what npm starts ends with it. */
function serve(command: string, cwd: string) {
  const child = spawn(command, { cwd, env, shell: true, detached: true });
  const exited = once(child, "exit");
  let printed = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (printed += chunk));
  return {
    /** Waits for it to print something, after all that was waited for before. */
    async shows(pattern: RegExp): Promise<string> {
      for (const deadline = Date.now() + 300_000; ; await setTimeout(20)) {
        const found = pattern.exec(printed);
        if (found) return ((printed = printed.slice(found.index + found[0].length)), found[0]);
        assert.ok(
          child.exitCode === null && Date.now() < deadline,
          `${command} did not print ${pattern}:\n${printed}`,
        );
      }
    },
    async stop(): Promise<void> {
      if (child.exitCode === null) process.kill(-child.pid!);
      await exited;
    },
  };
}

async function post(url: string, body: string | Uint8Array<ArrayBuffer>): Promise<string> {
  const type = typeof body === "string" ? "application/json" : "application/octet-stream";
  const response = await fetch(url, { method: "POST", body, headers: { "content-type": type } });
  const text = await response.text();
  assert.ok(response.ok, text);
  return text;
}

/** Goes an author's whole way, with only the reference's `catalog.json` and its guide "Write a plugin". */
export async function checkAuthor(tarball: string, cwd: string): Promise<void> {
  const samples = samplesIn(join(repository, "generated/docs/guides/write-a-plugin.md"));
  const sample = (section: string, language: string): string =>
    samples.find((each) => each.section === section && each.language === language)!.text;
  const address = /http:\/\/127\.0\.0\.1:\d+/;
  const folder = join(cwd, "my-plugin");
  const entry = join(folder, "src/plugin.ts");

  copyFileSync(join(repository, "generated/catalog.json"), join(cwd, "catalog.json"));
  shell(sample("Start", "sh"), cwd, tarball);
  writeFileSync(entry, sample("Start", "ts"));
  writeFileSync(join(folder, "test/plugin.test.ts"), sample("Test", "ts"));
  shell("npm test", folder);

  const dev = serve(`${sample("Run it", "sh").trim()} -- --port 0`, folder);
  try {
    const price = `${await dev.shows(address)}/hooks/product.price`;
    await dev.shows(/Running my-plugin/);
    assert.equal(await post(price, "12"), '{"result":12}');
    const began = performance.now();
    writeFileSync(entry, sample("Start", "ts").replace("return input;", "return input + 1;"));
    await dev.shows(/Running my-plugin/);
    console.log(`An edit was running after ${Math.round(performance.now() - began)} ms.`);
    assert.equal(await post(price, "12"), '{"result":13}');
  } finally {
    await dev.stop();
  }
  assertPrinted(shell(sample("Pack", "sh"), folder), "Packed my-plugin 1.0.0");

  const demo = serve(
    `node --import tsx examples/server/main.ts --port 0 --data "${join(cwd, "demo")}"`,
    repository,
  );
  try {
    const url = await demo.shows(address);
    const file = new Uint8Array(readFileSync(join(folder, "my-plugin.plugin.json")));
    const { consent } = JSON.parse(await post(`${url}/admin/api/uploads.review?tenant=cycles`, file));
    await post(
      `${url}/admin/api/uploads.install?${new URLSearchParams({ tenant: "cycles", consent }).toString()}`,
      file,
    );
    assertPrinted(await post(`${url}/api/cycles/checkout`, '{"quantity":"1"}'), "goods 13.00");
  } finally {
    await demo.stop();
  }
}
