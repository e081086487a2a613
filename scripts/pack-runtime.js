// npm run pack:runtime: writes the tarball of hookspec-runtime. Arguments go to `npm pack`, as in --pack-destination.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeRuntimePackage } from "./runtime-package.js";

const folder = mkdtempSync(join(tmpdir(), "hookspec-runtime-"));
try {
  await writeRuntimePackage(folder);
  // On Windows `npm` is a batch file, which needs a shell. Under `npm run` its script is known.
  const npm = process.env.npm_execpath;
  const [command, ...head] = npm?.endsWith("npm-cli.js") ? [process.execPath, npm] : ["npm"];
  execFileSync(command, [...head, "pack", folder, "--loglevel=warn", ...process.argv.slice(2)], {
    stdio: "inherit",
  });
} finally {
  rmSync(folder, { recursive: true, force: true });
}
