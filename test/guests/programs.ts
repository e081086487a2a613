import { readFileSync } from "node:fs";
import { probeProject as project } from "./probe.js";

const guest = new URL("fixtures/stdio-guest.js", import.meta.url).href;
let count = 0;

/** The options that run a program with these handlers. Its probe.count gives its process id. */
export function program(hooks = "", rest = "", before = "") {
  const file = `guest-${++count}.js`;
  project.write({
    [file]: `import * as fs from "node:fs";
      import { spawn } from "node:child_process";
      import { serveStdio } from ${JSON.stringify(guest)};
      fs.writeFileSync("${file}.pid", String(process.pid));
      ${before}
      serveStdio({ id: "guest", version: "1.0.0", hooks: { "probe.count": () => process.pid, ${hooks} }, ${rest} });`,
  });
  const options = { command: process.execPath, args: [file], cwd: project.root };
  return { options, pid: () => Number(project.read(`${file}.pid`)) };
}

export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // Where nothing reaps orphans, one that has ended is still listed.
    return process.platform !== "linux" || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
