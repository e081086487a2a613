import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { hash } from "../write/digest.js";
import { codeVersion } from "./code-version.js";

/** One JSON value that outlives the process. Losing it costs only time, so neither method ever fails. */
export interface CacheSlot<Value> {
  /** Nothing if it is missing, damaged, or was written by other code. */
  read(): Value | undefined;
  write(value: Value): void;
}

/** The slot for one purpose and one path. It lies in the project's node_modules, or else in the user's cache. */
export function cacheSlot<Value>(root: string, purpose: string, path: string): CacheSlot<Value> {
  const locate = (): string => join(cacheFolder(root), "hookspec", `${purpose}-${hash(path)}`);
  const seal = (json: string): string => hash(codeVersion() + hash(json));
  return {
    read() {
      try {
        const text = readFileSync(locate(), "utf8");
        const json = text.slice(text.indexOf("\n") + 1);
        return text.startsWith(`${seal(json)}\n`) ? (JSON.parse(json) as Value) : undefined;
      } catch {
        return undefined;
      }
    },
    write(value) {
      try {
        const json = JSON.stringify(value);
        replace(locate(), `${seal(json)}\n${json}`);
      } catch {
        // A read-only or full disk leaves the next run as slow as this one, and no worse.
      }
    },
  };
}

function replace(file: string, text: string): void {
  const draft = `${file}.${process.pid}`;
  mkdirSync(dirname(file), { recursive: true });
  try {
    writeFileSync(draft, text);
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

function cacheFolder(folder: string): string {
  if (existsSync(join(folder, "node_modules"))) return join(folder, "node_modules", ".cache");
  if (dirname(folder) !== folder) return cacheFolder(dirname(folder));
  return process.env["XDG_CACHE_HOME"] || join(homedir(), ".cache");
}
