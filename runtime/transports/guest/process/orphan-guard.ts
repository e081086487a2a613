import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";

/** Waits for the end of its stdin, gives the process group `$1` five seconds to end, and then kills it. */
const script = `read -r line
for second in 1 2 3 4 5; do kill -s 0 -- "-$1" || exit; sleep 1; done
kill -s KILL -- "-$1"`;

/**
 * Ends a program's process group if the host dies without a chance to do so, as on SIGKILL. A program that is stuck
 * never sees that its stdin has closed, so a shell watches a pipe of its own. Where there is no shell, nothing does.
 */
export function guardAgainstOrphan(child: ChildProcess): void {
  try {
    const guard = spawn("/bin/sh", ["-c", script, "hookspec-orphan-guard", String(child.pid)], {
      stdio: ["pipe", "ignore", "ignore"],
      env: { PATH: process.env.PATH },
      detached: true,
    });
    guard.on("error", () => {}).unref();
    if (guard.pid === undefined) return;
    (guard.stdin as Socket).unref();
    child.once("exit", () => guard.kill("SIGKILL"));
  } catch {
    // The program still runs, and still ends when it reads the end of its stdin.
  }
}
