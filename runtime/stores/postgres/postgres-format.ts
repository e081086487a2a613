import type * as BullMQ from "bullmq";
import type { ClientBase } from "pg";
import { checkFormat, latestFormat, type FormatRow } from "../sql/opening.js";
import type { PostgresDatabase } from "./postgres-database.js";
import { indexMigration } from "./postgres-indexes.js";

// Keys sort by their bytes, whatever the database's locale. Values are `text`, since `jsonb` would reorder keys
// and refuse an escaped NUL.
const name = 'text COLLATE "C" NOT NULL';

/** The statements that lead to each format, from 1 on. One that has been released never changes. */
const migrations: readonly string[] = [
  `CREATE TABLE formats (format integer PRIMARY KEY);
   CREATE TABLE plugins (tenant ${name}, plugin ${name}, status text NOT NULL, PRIMARY KEY (tenant, plugin));
   CREATE TABLE providers (tenant ${name}, hook ${name}, plugin ${name}, PRIMARY KEY (tenant, hook));
   CREATE TABLE state (
     tenant ${name}, plugin ${name}, space ${name}, key ${name}, json text NOT NULL,
     PRIMARY KEY (tenant, plugin, space, key));
   CREATE TABLE locks (tenant ${name} PRIMARY KEY, holder text NOT NULL, expires_at bigint NOT NULL);
   CREATE TABLE jobs (
     seq bigint GENERATED ALWAYS AS IDENTITY, tenant ${name}, shelf ${name}, id ${name},
     plugin ${name}, revision text NOT NULL, json text NOT NULL, alarm text, alarm_at bigint,
     PRIMARY KEY (tenant, shelf, id));
   CREATE INDEX jobs_shelved ON jobs (tenant, shelf, seq);
   INSERT INTO formats VALUES (1);`,
  // Every `seq` is above 0. The condition keeps `jobs_shelved` from the queries that want one job: with statistics from
  // before a backlog, the planner would choose it over the primary key, and read the whole backlog for each.
  `ALTER TABLE formats ADD COLUMN upgraded_to integer NOT NULL DEFAULT 1;
   ALTER TABLE jobs ADD COLUMN parked_at bigint;
   CREATE INDEX jobs_parked ON jobs (parked_at, revision) WHERE parked_at IS NOT NULL;
   DROP INDEX jobs_shelved;
   CREATE INDEX jobs_shelved ON jobs (tenant, shelf, seq) WHERE seq > 0;
   ${indexMigration}`,
];

/**
 * Brings both schemas to the latest format, while other nodes may be doing the same. A store that is already
 * there is only read, so a role without the right to create tables can open it.
 */
export async function migrate(db: PostgresDatabase, bullmq: typeof BullMQ): Promise<void> {
  const [server] = await db.query<{ server_encoding: string }>("SHOW server_encoding");
  if (server?.server_encoding !== "UTF8" && server?.server_encoding !== "SQL_ASCII") {
    throw new Error(`${db.name} needs a database in UTF8, and this one is in ${server?.server_encoding}.`);
  }
  const rows = await db.session(async (client) => {
    await client.query("BEGIN");
    await client.query("SELECT pg_advisory_xact_lock(hashtext('hookspec'), hashtext($1))", [db.schema]);
    const found = await formatRows(client, db);
    const format = latestFormat(found);
    for (const [index, migration] of migrations.entries()) {
      if (index < format) continue;
      await client.query(
        `CREATE SCHEMA IF NOT EXISTS "${db.schema}"; SET LOCAL search_path TO "${db.schema}"`,
      );
      await client.query(migration);
      if (index > 0) await client.query(`UPDATE formats SET upgraded_to = ${index + 1}`);
    }
    await client.query("COMMIT");
    return found;
  });
  checkFormat(`${db.name} in schema ${db.schema}`, rows, migrations.length);

  await db.session(async (client) => {
    const version = await bullmq.assertSchemaCompatibility(client, db.queueSchema).catch((error: unknown) => {
      if (error instanceof bullmq.SchemaMigrationRequiredError) return 0;
      throw error;
    });
    if (version < bullmq.LATEST_SCHEMA_VERSION) await bullmq.runMigrations(client, db.queueSchema);
  });
}

async function formatRows(client: ClientBase, { schema, prefix }: PostgresDatabase): Promise<FormatRow[]> {
  const tables = await client.query("SELECT FROM pg_tables WHERE schemaname = $1 AND tablename = 'formats'", [
    schema,
  ]);
  if (tables.rowCount === 0) return [];
  return (await client.query<FormatRow>(`SELECT * FROM ${prefix}formats`)).rows;
}
