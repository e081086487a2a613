// npm run check:install: installs the committed package in empty folders, and follows the manual's tutorials there.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { checkAuthor } from "./author-check.js";
import { checkEntryPoints } from "./installed-package.js";
import { checkSandbox } from "./sandbox-check.js";
import { checkSdk } from "./sdk-check.js";
import { follow, packBoth, repository } from "./tutorial.js";

const scratch = mkdtempSync(join(tmpdir(), "hookspec-install-"));

try {
  const { whole: tarball, runtime } = packBoth(scratch);
  for (const each of [tarball, runtime]) {
    execFileSync("npx", ["publint", "--strict", each], { cwd: repository, stdio: "inherit" });
    execFileSync("npx", ["attw", each, "--format", "ascii"], { cwd: repository, stdio: "inherit" });
  }
  for (const [name, source] of Object.entries({ tarball, git: `git+${pathToFileURL(repository).href}` })) {
    const cwd = join(scratch, name);
    mkdirSync(cwd);
    follow("getting-started.md", source, cwd);
    checkEntryPoints("hookspec", cwd);
    console.log(
      `Installed from the ${name === "git" ? "git URL" : name}, the getting-started page and every entry point work.`,
    );
  }
  mkdirSync(join(scratch, "sdk"));
  checkSdk(tarball, join(scratch, "sdk"));
  console.log("The SDK page works, and hosts judge older and newer plugins rightly.");
  mkdirSync(join(scratch, "author"));
  await checkAuthor(tarball, join(scratch, "author"));
  console.log("An author gets from catalog.json to an upload in the demo, by the guide alone.");
  checkSandbox({ hookspec: tarball, "hookspec-runtime": runtime }, join(scratch, "sandbox"));
  console.log("A packed plugin runs in the sandbox of both packages: imported, required and bundled.");
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
