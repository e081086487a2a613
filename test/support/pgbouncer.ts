import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { delimiter, join } from "node:path";
import { onTestFinished } from "vitest";
import { freePort, unprivileged, untilItAnswers } from "./postgres-cluster.js";
import { scratchFolder } from "./stores.js";

export const pgbouncer = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"]
  .map((folder) => join(folder, "pgbouncer"))
  .find(existsSync);

/** Starts PgBouncer on loopback before a test's server, and gives its URL. It ends with the test. */
export async function pooled(url: string, settings: Record<string, string | number>) {
  if (!pgbouncer) throw new Error("There is no pgbouncer on PATH or in /usr/sbin.");
  const [server, port, folder] = [new URL(url), await freePort(), scratchFolder()];
  const all = {
    listen_addr: "127.0.0.1",
    listen_port: port,
    unix_socket_dir: "",
    auth_type: "any",
    ...settings,
  };
  const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}`);
  const database = `postgres = host=127.0.0.1 port=${server.port} user=${server.username}`;
  chmodSync(folder, 0o755);
  writeFileSync(
    join(folder, "pgbouncer.ini"),
    ["[databases]", database, "[pgbouncer]", ...lines, ""].join("\n"),
  );

  const child = spawn(pgbouncer, ["pgbouncer.ini"], { ...unprivileged(), cwd: folder, stdio: "ignore" });
  const exited = once(child, "exit");
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await exited;
  });
  await untilItAnswers(async () => {
    const socket = connect(port, "127.0.0.1");
    await once(socket, "connect");
    socket.destroy();
  });
  server.port = String(port);
  return server.href;
}
