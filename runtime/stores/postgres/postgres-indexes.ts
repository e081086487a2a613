import type { IndexDialect } from "../sql/index-builder.js";

export const postgresIndexDialect: IndexDialect = {
  // In SQL_ASCII, the triggers would count bytes for characters.
  isSupported: "getdatabaseencoding() = 'UTF8'",
  number: (parameter) => `${parameter}::float8`,
  unlockedRows: (source) => `ctid = ANY (ARRAY(SELECT ctid ${source} FOR UPDATE SKIP LOCKED))`,
};

const name = 'text COLLATE "C" NOT NULL';

// With the rights of its owner, so that an older node's role needs none on the new tables. A trigger keeps its
// plans, which were perhaps made while the tables were empty.
const trigger = `() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT SET enable_seqscan = off`;
const ofCollection = (row: string): string => `plugin = ${row}.plugin AND space = ${row}.space`;

// This gives each field the sort key of `sortKeyOf`. JSON.stringify escapes a surrogate only if it is alone.
const storable = String.raw`replace(replace(replace(NEW.json, E'\\\\', E'\\u005c'), E'\\u0000', E'\\u0001'), E'\\ud', E'\\uf')`;

/**
 * The part of format 2 that adds indexes of collections. Once it has been released, it never changes. Both new indexes are
 * partial, so that a planner without statistics cannot prefer them to a primary key.
 */
export const indexMigration = `
  SELECT set_config('search_path', current_setting('search_path') || ', pg_temp', true);
  CREATE TABLE indexes (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    plugin ${name}, space ${name}, field ${name}, ordinal integer NOT NULL,
    UNIQUE (plugin, space, field), UNIQUE (plugin, space, ordinal));
  CREATE TABLE index_entries (
    key ${name}, tenant ${name}, index_id integer NOT NULL, rank integer NOT NULL, number float8 NOT NULL, text ${name},
    PRIMARY KEY (key, tenant, index_id));
  CREATE INDEX index_order ON index_entries (index_id, tenant, rank, number, text, key) WHERE rank >= 0;
  ALTER TABLE state ADD COLUMN indexed integer NOT NULL DEFAULT 0;
  CREATE INDEX state_indexed ON state (tenant, plugin, space, indexed) WHERE indexed >= 0 AND space LIKE 'storage:%';

  CREATE FUNCTION count_indexes${trigger} AS $$ BEGIN
    NEW.indexed := (SELECT count(*) FROM indexes WHERE ${ofCollection("NEW")});
    RETURN NEW;
  END $$;
  CREATE FUNCTION index_record${trigger} AS $$ BEGIN
    INSERT INTO index_entries (key, tenant, index_id, rank, number, text)
      SELECT NEW.key, NEW.tenant, id,
        CASE type WHEN 'null' THEN 1 WHEN 'boolean' THEN 2 + (atom = 'true')::integer
          WHEN 'number' THEN 4 WHEN 'string' THEN 5 ELSE 0 END,
        CASE type WHEN 'number' THEN atom::float8 ELSE 0 END,
        CASE type WHEN 'string' THEN left(atom, 256) ELSE '' END
      FROM indexes, LATERAL (SELECT ${storable}::json -> field AS member OFFSET 0) AS found,
        LATERAL (SELECT json_typeof(member) AS type, member #>> '{}' AS atom) AS parts
      WHERE ${ofCollection("NEW")} AND ordinal <= NEW.indexed
      ON CONFLICT (key, tenant, index_id) DO UPDATE SET rank = excluded.rank, number = excluded.number, text = excluded.text;
    RETURN NULL;
  END $$;
  CREATE FUNCTION unindex_record${trigger} AS $$ BEGIN
    DELETE FROM index_entries WHERE key = OLD.key AND tenant = OLD.tenant
      AND index_id = ANY (ARRAY(SELECT id FROM indexes WHERE ${ofCollection("OLD")}));
    RETURN NULL;
  END $$;
  CREATE TRIGGER count_indexes BEFORE INSERT OR UPDATE OF json ON state
    FOR EACH ROW WHEN (NEW.space LIKE 'storage:%') EXECUTE FUNCTION count_indexes();
  CREATE TRIGGER index_record AFTER INSERT OR UPDATE OF json ON state
    FOR EACH ROW WHEN (NEW.indexed > 0) EXECUTE FUNCTION index_record();
  CREATE TRIGGER unindex_record AFTER DELETE ON state
    FOR EACH ROW WHEN (OLD.indexed > 0) EXECUTE FUNCTION unindex_record();`;
