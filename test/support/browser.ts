import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Browser } from "playwright-core";
import { describe, it } from "vitest";

const names = ["chromium", "chromium-browser", "chromium.exe"];

// A test's pages are all on loopback, so the browser has no reason to look up or contact anything else.
const offline = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
];

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

const { CHROMIUM_PATH: chosen, PATH = "", CI } = process.env;
const candidates = chosen
  ? [chosen]
  : PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
const executablePath = candidates.find(isProgram);
const missing = chosen
  ? `CHROMIUM_PATH is ${chosen}, which is not a program`
  : "there is no chromium on PATH, and CHROMIUM_PATH is not set";

/** A suite that needs Chromium. Without one it is skipped and says why, or fails if `CI` is set. */
export function describeInBrowser(title: string, suite: () => void): void {
  // oxlint-disable vitest/valid-title, vitest/valid-describe-callback, vitest/expect-expect, vitest/no-disabled-tests, vitest/no-conditional-tests
  if (executablePath) {
    describe(title, suite);
  } else if (CI) {
    it(title, () => {
      throw new Error(`CI must run the browser tests, but ${missing}.`);
    });
  } else {
    process.stderr.write(`Skipping "${title}": ${missing}.\n`);
    describe.skip(title, suite);
  }
}

/** Starts a headless Chromium with an empty profile. The caller closes it. */
export async function launchBrowser(): Promise<Browser> {
  if (!executablePath) throw new Error(`Cannot start a browser: ${missing}.`);
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath, headless: true, args: offline });
}
