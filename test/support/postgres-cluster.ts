import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { promisify } from "node:util";
import pg from "pg";

const run = promisify(execFile);
const { POSTGRES_BIN: chosen, PATH = "" } = process.env;
const debian = "/usr/lib/postgresql";
const installed = existsSync(debian) ? readdirSync(debian).sort((a, b) => Number(b) - Number(a)) : [];
const folders = chosen
  ? [chosen]
  : [...PATH.split(delimiter), ...installed.map((each) => join(debian, each, "bin"))];
const found = folders.map((folder) => join(folder, "initdb")).find(existsSync);
export const bin = found && dirname(realpathSync(found));
export const missing = chosen
  ? `POSTGRES_BIN is ${chosen}, which has no initdb`
  : `there is no initdb on PATH or under ${debian}, and POSTGRES_BIN is not set`;

/** A throwaway cluster on a free loopback port. */
export async function startCluster({ fsync = "off" } = {}) {
  const program = (name: string) => join(bin ?? "", name);
  const folder = mkdtempSync(join(tmpdir(), "hookspec-postgres-"));
  const user = unprivileged();
  if (user) chownSync(folder, user.uid, user.gid);
  const asUser = { ...user, cwd: folder };
  const data = join(folder, "data");

  const initdb = (...more: string[]) =>
    run(
      program("initdb"),
      ["-D", data, "-U", "test", "-A", "trust", "-E", "UTF8", "-N", "--locale=C", ...more],
      asUser,
    );
  // A collation that is not byte order, as most real databases have, where the server can offer one.
  await initdb("--locale-provider=icu", "--icu-locale=en").catch(() => initdb());

  const port = await freePort();
  const url = `postgres://test@127.0.0.1:${port}/postgres`;
  const settings = { listen_addresses: "127.0.0.1", port, unix_socket_directories: "", fsync };
  let stopServer = async (_signal: NodeJS.Signals) => {};

  async function query(sql: string) {
    const client = new pg.Client(url);
    await client.connect();
    try {
      return (await client.query(sql)).rows;
    } finally {
      await client.end();
    }
  }

  async function start() {
    const flags = Object.entries(settings).flatMap(([name, value]) => ["-c", `${name}=${value}`]);
    const server = spawn(program("postgres"), ["-D", data, ...flags], { ...asUser, stdio: "ignore" });
    const exited = once(server, "exit");
    stopServer = async (signal) => {
      server.kill(signal);
      await exited;
    };
    await untilItAnswers(() => query("SELECT 1"));
  }

  await start();
  return {
    url,
    query,
    start,
    /** Disconnects every client, and shuts down in good order. */
    stop: () => stopServer("SIGINT"),
    /** Ends the server with no checkpoint, so that its next start is a crash recovery. */
    crash: () => stopServer("SIGQUIT"),
    /** One schema as SQL, without the lines that only psql understands or that vary between runs. */
    dump: async (schema: string) => {
      const { stdout } = await run(program("pg_dump"), ["--no-owner", "--inserts", "-n", schema, url]);
      return stdout
        .replace(/^(--|\\|SET ).*\n/gm, "")
        .replace(/\n{2,}/g, "\n")
        .trimStart();
    },
    async remove() {
      await stopServer("SIGQUIT");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** PostgreSQL refuses to run as root. */
export function unprivileged() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

/** Tries a server for up to a minute, while it starts. */
export async function untilItAnswers(ask: () => Promise<unknown>) {
  for (const deadline = performance.now() + 60_000; ; await pause(50)) {
    try {
      return await ask();
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
  }
}
