import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { postgresStore } from "hookspec/postgres";
import { memoryStore, type Store } from "hookspec/runtime";
import { sqliteStore } from "hookspec/sqlite";
import { describe, onTestFinished, vi } from "vitest";
import { cluster, describeWithPostgres } from "./postgres.js";

/** An empty database for one test. Each `open` is another node's view of it, closed when the test ends. */
export interface Place {
  readonly kind: "memory" | "sqlite" | "postgres";
  /** The file or the URL. */
  readonly target: string;
  readonly schema?: string;
  open(this: void, options?: { lease?: number; poolSize?: number }): Promise<Store>;
}

type Suite = (place: () => Promise<Place>) => void;

/** Waits for assertions to hold, for as long as a loaded machine may need. */
export const eventually = <Result>(check: () => Result | Promise<Result>) =>
  vi.waitFor(check, { timeout: 45_000, interval: 20 });

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "hookspec-store-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function closedAtEnd(opening: Promise<Store>) {
  const store = await opening;
  onTestFinished(() => store.close());
  return store;
}

export async function memoryPlace(): Promise<Place> {
  const store = memoryStore();
  return { kind: "memory", target: "", open: async () => store };
}

export async function sqlitePlace(): Promise<Place> {
  const target = join(scratchFolder(), "state.db");
  return { kind: "sqlite", target, open: (options) => closedAtEnd(sqliteStore(target, options)) };
}

let schemas = 0;

export async function postgresPlace(schema = `test${++schemas}`): Promise<Place> {
  const { url } = await cluster();
  const open: Place["open"] = (options) => closedAtEnd(postgresStore(url, { ...options, schema }));
  return { kind: "postgres", target: url, schema, open };
}

export function describeDurableStores(title: string, suite: Suite): void {
  describe(`${title}, on SQLite`, () => {
    suite(sqlitePlace);
  });
  describeWithPostgres(`${title}, on Postgres`, () => suite(postgresPlace));
}

export function describeStores(title: string, suite: Suite): void {
  describe(`${title}, in memory`, () => {
    suite(memoryPlace);
  });
  describeDurableStores(title, suite);
}
