import type { IndexDialect } from "../sql/index-builder.js";

export const sqliteIndexDialect: IndexDialect = {
  isSupported: "true",
  number: (parameter) => `json_extract(${parameter}, '$')`,
  unlockedRows: (source) => `rowid IN (SELECT rowid ${source})`,
};

const ofCollection = (row: string): string => `plugin = ${row}.plugin AND space = ${row}.space`;

// This gives each field the sort key of `sortKeyOf`. JSON.stringify escapes a surrogate only if it is alone.
const storable = String.raw`replace(replace(replace(NEW.json, '\\', '\u005c'), '\u0000', '\u0001'), '\ud', '\uf')`;
const indexRecord = `
  WHEN EXISTS (SELECT 1 FROM hookspec_indexes WHERE ${ofCollection("NEW")}) BEGIN
    UPDATE hookspec_state SET indexed = (SELECT count(*) FROM hookspec_indexes WHERE ${ofCollection("NEW")})
      WHERE rowid = NEW.rowid;
    INSERT INTO hookspec_index_entries (key, tenant, index_id, rank, number, text)
      SELECT NEW.key, NEW.tenant, declared.id,
        CASE type WHEN 'null' THEN 1 WHEN 'false' THEN 2 WHEN 'true' THEN 3
          WHEN 'integer' THEN 4 WHEN 'real' THEN 4 WHEN 'text' THEN 5 ELSE 0 END,
        CASE WHEN type IN ('integer', 'real') THEN atom ELSE 0 END,
        CASE type WHEN 'text' THEN substr(atom, 1, 256) ELSE '' END
      FROM hookspec_indexes AS declared
        LEFT JOIN json_each(${storable}) AS member ON typeof(member.key) = 'text' AND member.key = field
      WHERE ${ofCollection("NEW")}
      ON CONFLICT (key, tenant, index_id) DO UPDATE SET rank = excluded.rank, number = excluded.number, text = excluded.text;
  END`;

/** The part of format 2 that adds indexes of collections. Once it has been released, it never changes. */
export const indexMigration: readonly string[] = [
  `CREATE TABLE hookspec_indexes (
     id INTEGER PRIMARY KEY, plugin TEXT NOT NULL, space TEXT NOT NULL, field TEXT NOT NULL, ordinal INTEGER NOT NULL,
     UNIQUE (plugin, space, field), UNIQUE (plugin, space, ordinal)) STRICT`,
  `CREATE TABLE hookspec_index_entries (
     key TEXT NOT NULL, tenant TEXT NOT NULL, index_id INTEGER NOT NULL,
     rank INTEGER NOT NULL, number ANY NOT NULL, text TEXT NOT NULL,
     PRIMARY KEY (key, tenant, index_id)) STRICT, WITHOUT ROWID`,
  "CREATE INDEX hookspec_index_order ON hookspec_index_entries (index_id, tenant, rank, number, text, key)",
  "ALTER TABLE hookspec_state ADD COLUMN indexed INTEGER NOT NULL DEFAULT 0",
  `CREATE INDEX hookspec_state_indexed ON hookspec_state (tenant, plugin, space, indexed)
     WHERE indexed >= 0 AND space LIKE 'storage:%'`,
  `CREATE TRIGGER hookspec_index_inserted AFTER INSERT ON hookspec_state ${indexRecord}`,
  `CREATE TRIGGER hookspec_index_updated AFTER UPDATE OF json ON hookspec_state ${indexRecord}`,
  `CREATE TRIGGER hookspec_index_deleted AFTER DELETE ON hookspec_state WHEN OLD.indexed > 0 BEGIN
     DELETE FROM hookspec_index_entries WHERE key = OLD.key AND tenant = OLD.tenant
       AND +index_id IN (SELECT id FROM hookspec_indexes WHERE ${ofCollection("OLD")});
   END`,
];
