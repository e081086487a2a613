import type * as BullMQ from "bullmq";
import type { ClientBase } from "pg";
import { checkFormat } from "../sql/opening.js";
import type { PostgresDatabase } from "./postgres-database.js";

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
   CREATE INDEX jobs_shelved ON jobs (tenant, shelf, seq);`,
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
  const found = await db.session(async (client) => {
    await client.query("BEGIN");
    await client.query("SELECT pg_advisory_xact_lock(hashtext('hookspec'), hashtext($1))", [db.schema]);
    const format = await formatOf(client, db);
    for (const [index, migration] of migrations.entries()) {
      if (index < format) continue;
      await client.query(
        `CREATE SCHEMA IF NOT EXISTS "${db.schema}"; SET LOCAL search_path TO "${db.schema}"`,
      );
      await client.query(`${migration} INSERT INTO formats VALUES (${index + 1})`);
    }
    await client.query("COMMIT");
    return format;
  });
  checkFormat(`${db.name} in schema ${db.schema}`, found, migrations.length);

  await db.session(async (client) => {
    const version = await bullmq.assertSchemaCompatibility(client, db.queueSchema).catch((error: unknown) => {
      if (error instanceof bullmq.SchemaMigrationRequiredError) return 0;
      throw error;
    });
    if (version < bullmq.LATEST_SCHEMA_VERSION) await bullmq.runMigrations(client, db.queueSchema);
  });
}

async function formatOf(client: ClientBase, { schema, prefix }: PostgresDatabase): Promise<number> {
  const tables = await client.query("SELECT FROM pg_tables WHERE schemaname = $1 AND tablename = 'formats'", [
    schema,
  ]);
  if (tables.rowCount === 0) return 0;
  const { rows } = await client.query<{ format: number }>(
    `SELECT max(format) AS format FROM ${prefix}formats`,
  );
  return rows[0]?.format ?? 0;
}
