import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const repository = fileURLToPath(new URL("../../..", import.meta.url));

/** A built checkout: a folder as it is, if it has been built, or a git ref in a folder that lasts until exit. */
export function checkoutOf(folderOrRef: string): string {
  const given = resolve(process.env.INIT_CWD ?? ".", folderOrRef);
  const folder = existsSync(join(given, "scripts/setup.js")) ? given : extract(folderOrRef);
  if (!existsSync(join(folder, "dist/.stamp"))) {
    execFileSync(process.execPath, [join(folder, "scripts/setup.js")], { stdio: "inherit" });
  }
  return folder;
}

function extract(ref: string): string {
  const folder = mkdtempSync(join(tmpdir(), "hookspec-build-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  const archive = ["archive", "--output", join(folder, "source.tar"), "--end-of-options", ref];
  if (spawnSync("git", archive, { cwd: repository }).status !== 0) {
    console.error(`--against takes a checkout of hookspec or a git ref, and "${ref}" is neither.`);
    process.exit(2);
  }
  execFileSync("tar", ["-xf", "source.tar"], { cwd: folder });
  return folder;
}
