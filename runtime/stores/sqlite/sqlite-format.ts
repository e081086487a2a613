import { checkFormat, latestFormat, type FormatRow } from "../sql/opening.js";
import { fileSchema } from "./sqlite-connection.js";
import type { SqliteDatabase } from "./sqlite-database.js";
import { indexMigration } from "./sqlite-indexes.js";

/** The statements that lead to each format, from 1 on. One that has been released never changes. */
const migrations: readonly (readonly string[])[] = [
  [
    "CREATE TABLE IF NOT EXISTS hookspec_formats (format INTEGER PRIMARY KEY) STRICT",
    "INSERT INTO hookspec_formats VALUES (1)",
    `CREATE TABLE hookspec_plugins (
       tenant TEXT NOT NULL, plugin TEXT NOT NULL, status TEXT NOT NULL,
       PRIMARY KEY (tenant, plugin)) STRICT, WITHOUT ROWID`,
    `CREATE TABLE hookspec_providers (
       tenant TEXT NOT NULL, hook TEXT NOT NULL, plugin TEXT NOT NULL,
       PRIMARY KEY (tenant, hook)) STRICT, WITHOUT ROWID`,
    `CREATE TABLE hookspec_state (
       tenant TEXT NOT NULL, plugin TEXT NOT NULL, space TEXT NOT NULL, key TEXT NOT NULL, json TEXT NOT NULL,
       PRIMARY KEY (tenant, plugin, space, key)) STRICT`,
    `CREATE TABLE hookspec_locks (
       tenant TEXT PRIMARY KEY, holder TEXT NOT NULL, expires_at INTEGER NOT NULL) STRICT, WITHOUT ROWID`,
    "CREATE TABLE hookspec_changes (seq INTEGER PRIMARY KEY AUTOINCREMENT, tenant TEXT NOT NULL UNIQUE) STRICT",
    `CREATE TABLE hookspec_jobs (
       seq INTEGER PRIMARY KEY, tenant TEXT NOT NULL, shelf TEXT NOT NULL, id TEXT NOT NULL,
       plugin TEXT NOT NULL, revision TEXT NOT NULL, json TEXT NOT NULL, alarm TEXT, alarm_at INTEGER,
       held_alarm TEXT, held_by TEXT, held_until INTEGER,
       UNIQUE (tenant, shelf, id)) STRICT`,
    "CREATE INDEX hookspec_jobs_shelved ON hookspec_jobs (tenant, shelf, seq)",
    "CREATE INDEX hookspec_jobs_due ON hookspec_jobs (alarm_at) WHERE alarm_at IS NOT NULL",
  ],
  [
    "ALTER TABLE hookspec_formats ADD COLUMN upgraded_to INTEGER NOT NULL DEFAULT 1",
    "ALTER TABLE hookspec_jobs ADD COLUMN parked_at INTEGER",
    "CREATE INDEX hookspec_jobs_parked ON hookspec_jobs (parked_at, revision) WHERE parked_at IS NOT NULL",
    "CREATE INDEX hookspec_jobs_due_by_tenant ON hookspec_jobs (tenant, alarm_at) WHERE alarm_at IS NOT NULL",
    ...indexMigration,
  ],
];

/** Brings the file to the latest format, while other processes may be doing the same. */
export async function migrate(db: SqliteDatabase): Promise<void> {
  for (let format = await formatOf(db); format < migrations.length; format = await formatOf(db)) {
    // Of two processes at the same step, the second fails and has changed nothing.
    const steps = [...(migrations[format] ?? [])];
    if (format > 0)
      steps.push(
        `UPDATE hookspec_formats SET upgraded_to = iif(upgraded_to = ${format}, ${format + 1}, NULL)`,
      );
    try {
      await db.batch(steps.map((sql) => ({ sql, args: [] })));
    } catch (error) {
      if ((await formatOf(db)) === format) throw error;
    }
  }
  await db.query(`PRAGMA ${fileSchema}.journal_mode = WAL`);
}

async function formatOf(db: SqliteDatabase): Promise<number> {
  if (
    (await db.query(`SELECT 1 FROM ${fileSchema}.sqlite_schema WHERE name = 'hookspec_formats'`)).length === 0
  )
    return 0;
  const rows = await db.query<FormatRow>("SELECT * FROM hookspec_formats");
  checkFormat(db.name, rows, migrations.length);
  return latestFormat(rows);
}
