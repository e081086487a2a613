import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { assertPrinted, env, repository, shell } from "../package/tutorial.js";
import { launchBrowser } from "../support/browser.js";
import { samplesIn } from "../support/samples.js";

export const recipes = samplesIn(join(repository, "docs/frameworks.md"));

export function write(folder: string, path: string, content: string | object): void {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), typeof content === "string" ? content : JSON.stringify(content, null, 2));
}

/**
 * Follows one section of the page word for word, but for the port. A command that is given the port starts a server.
 * Output that is shown right after one is what a browser shows.
 */
export async function followRecipe(
  section: string,
  tarball: string,
  cwd: string,
  more: NodeJS.ProcessEnv,
): Promise<void> {
  const blocks = recipes.filter((block) => block.section === section);
  assert.equal(blocks.at(-1)?.language, "text", `The recipe "${section}" does not end with its output.`);
  const port = await freePort();
  let stop: (() => Promise<void>) | undefined;
  let output: string | undefined;
  try {
    for (const { language, text, file } of blocks) {
      const lines = text.replaceAll("3000", String(port)).trim().split("\n");
      if (file) write(cwd, file, text);
      else if (language === "text") assertPrinted(output ?? (await pageText(port)), text);
      else if (!/(--port |PORT=)\d/.test(lines.at(-1)!)) output = shell(lines.join("\n"), cwd, tarball, more);
      else {
        shell(lines.slice(0, -1).join("\n"), cwd, tarball, more);
        stop = await serve(lines.at(-1)!, port, cwd, more);
        output = undefined;
      }
    }
  } finally {
    await stop?.();
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Starts a server and waits until it listens. Resolves to what stops it, with all that it started. */
async function serve(command: string, port: number, cwd: string, more: NodeJS.ProcessEnv) {
  const log = join(cwd, "server.log");
  const output = openSync(log, "w");
  const child = spawn(command, {
    cwd,
    env: { ...env, ...more },
    shell: true,
    detached: true,
    stdio: ["ignore", output, output],
  });
  const exited = once(child, "exit");
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const kill = () => {
    if (isRunning()) process.kill(-child.pid!, "SIGKILL");
  };
  process.once("exit", kill);

  for (const deadline = Date.now() + 300_000; !(await isListening(port)); await sleep(200)) {
    if (isRunning() && Date.now() < deadline) continue;
    kill();
    assert.fail(`${command} did not start:\n${readFileSync(log, "utf8")}`);
  }
  return async () => {
    kill();
    await exited;
  };
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

async function pageText(port: number): Promise<string> {
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => console.error(error));
    await page.goto(`http://127.0.0.1:${port}`);
    await page.waitForFunction("document.body.innerText.trim()");
    return await page.innerText("body");
  } finally {
    await browser.close();
  }
}
