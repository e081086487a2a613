import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";

/** The app's own data, by collection. Plugins keep theirs in the host's store. */
interface Collections {
  /** Visitors see only `published`, which is the text that last passed the gate. */
  documents: { content: string; title?: string; published?: { content: string; title: string } };
  media: { filename: string; mimeType: string; size: number };
  users: { name: string };
  comments: { path: string; author: string; body: string; status: string };
}

/** One record of a collection. */
export type RecordOf<Name extends keyof Collections> = Collections[Name] & { id: string };

export type Records = Awaited<ReturnType<typeof openRecords>>;

export async function openRecords(path: string) {
  const db = createClient({ url: pathToFileURL(path).href });
  await db.execute(
    "CREATE TABLE IF NOT EXISTS records (tenant, collection, id, json, PRIMARY KEY (tenant, collection, id))",
  );
  const where = "WHERE tenant = ? AND collection = ?";

  function of<Name extends keyof Collections>(tenant: string, collection: Name) {
    type Row = RecordOf<Name>;
    const run = (sql: string, ...args: string[]) => db.execute({ sql, args: [tenant, collection, ...args] });
    const select = async (rest: string, ...args: string[]): Promise<Row[]> => {
      const { rows } = await run(`SELECT json FROM records ${where} ${rest}`, ...args);
      return rows.map(({ json }) => JSON.parse(json as string) as Row);
    };
    const insert = (conflict: string) => async (row: Row) => {
      const sql = `INSERT OR ${conflict} INTO records VALUES (?, ?, ?, ?)`;
      return (await run(sql, row.id, JSON.stringify(row))).rowsAffected > 0;
    };
    return {
      list: () => select("ORDER BY id"),
      get: async (id: string) => (await select("AND id = ?", id))[0],
      put: insert("REPLACE"),
      /** Resolves to `false` if the id is taken. */
      add: insert("IGNORE"),
      delete: (id: string) => run(`DELETE FROM records ${where} AND id = ?`, id),
    };
  }
  return { of, close: () => db.close() };
}
