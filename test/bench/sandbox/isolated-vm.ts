// The peer. It needs a C++ compiler, so only this benchmark installs it, into a temporary folder that later runs reuse.
import { execSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const version = Number.parseInt(process.versions.node) < 22 ? "5.0.4" : "6.0.2";

/** The module isolated-vm. The first call compiles it, which takes minutes. */
export function isolatedVm() {
  const folder = join(tmpdir(), `hookspec-isolated-vm-${version}-node-${process.versions.modules}`);
  const done = join(folder, "installed");
  if (!existsSync(done)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), "{}");
    // Most installs of Node have its headers, which saves a download.
    const prefix = dirname(dirname(process.execPath));
    const headers = existsSync(join(prefix, "include/node/node.h")) && { npm_config_nodedir: prefix };
    execSync(`npm install --no-audit --no-fund isolated-vm@${version}`, {
      cwd: folder,
      env: { ...process.env, npm_config_build_from_source: "true", ...headers },
      stdio: ["ignore", 2, 2],
    });
    writeFileSync(done, "");
  }
  return createRequire(done)("isolated-vm");
}
