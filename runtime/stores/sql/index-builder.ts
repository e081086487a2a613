import type { IndexedScope } from "../../contract/storage/indexes.js";
import type { Database } from "./database.js";
import { inScope, scoped } from "./state.js";

/** Where the two databases differ about indexes. */
export interface IndexDialect {
  /** A condition that holds unless this database cannot have indexes. */
  readonly isSupported: string;
  /** Reads a parameter that holds a number's JSON text, exactly as the triggers read it from a record. */
  number(parameter: string): string;
  /** A condition for the rows that `SELECT … ${source}` gives, less those that a transaction has locked. */
  unlockedRows(source: string): string;
}

/** One field's index. `ordinal` counts a collection's indexes from 1, in the order that they were first declared. */
interface Index {
  readonly field: string;
  readonly ordinal: number;
}

const batchSize = 500;

/** Spelled as in the partial index on `indexed`, which no other query is to use. */
export const inCollection = `${inScope} AND indexed >= 0 AND space LIKE 'storage:%'`;

/**
 * Declares indexes in the database, whose triggers then keep them for every writer, an older node too. A record's
 * column `indexed` says how many of its collection's indexes have it. Those that lag are written again here.
 */
export class IndexBuilder {
  readonly dialect: IndexDialect;
  readonly #db: Database;
  /** By plugin and space. Only a hint: the indexes of a tenant's upload are dropped when the tenant is deleted. */
  readonly #declared = new Map<string, readonly Index[]>();
  readonly #builds = new Map<string, Promise<void>>();
  #isSupported: boolean | undefined;

  constructor(db: Database, dialect: IndexDialect) {
    this.#db = db;
    this.dialect = dialect;
  }

  /** A collection's indexes, if all that it asks for are known to be declared. */
  known({ plugin, space, indexes = [] }: IndexedScope): readonly Index[] | undefined {
    const found = this.#declared.get(`${plugin}\0${space}`)?.filter(({ field }) => indexes.includes(field));
    return indexes.every((name) => found?.some(({ field }) => field === name)) ? found : undefined;
  }

  /** Declares a collection's indexes, and adds one tenant's records to them. Calls that overlap share the work. */
  build(scope: IndexedScope): Promise<void> {
    const name = scoped(scope).join("\0");
    const building = this.#builds.get(name) ?? this.#build(scope).finally(() => this.#builds.delete(name));
    this.#builds.set(name, building);
    return building;
  }

  async #build(scope: IndexedScope): Promise<void> {
    const db = this.#db;
    this.#isSupported ??= (await db.query(`SELECT 1 WHERE ${this.dialect.isSupported}`)).length > 0;
    if (!this.#isSupported) return;
    const needed = Math.max(...(await this.#declare(scope)).map(({ ordinal }) => ordinal));
    const lagging = `FROM ${db.prefix}state WHERE ${inCollection} AND indexed < $4 ORDER BY indexed LIMIT ${batchSize}`;
    const rewrite = `UPDATE ${db.prefix}state SET json = json WHERE ${this.dialect.unlockedRows(lagging)} RETURNING 1`;
    while ((await db.query(rewrite, [...scoped(scope), needed])).length === batchSize);
  }

  async #declare(scope: IndexedScope): Promise<readonly Index[]> {
    const { plugin, space, indexes = [] } = scope;
    const table = `${this.#db.prefix}indexes`;
    const own = `FROM ${table} WHERE plugin = $1 AND space = $2`;
    // Of two nodes that take the same ordinal, one adds nothing and goes round again.
    const add = `INSERT INTO ${table} (plugin, space, field, ordinal)
                 VALUES ($1, $2, $3, (SELECT count(*) + 1 ${own})) ON CONFLICT DO NOTHING`;
    for (;;) {
      const declared = await this.#db.query<Index>(`SELECT field, ordinal ${own}`, [plugin, space]);
      const missing = indexes.filter((name) => !declared.some(({ field }) => field === name));
      if (missing.length === 0) {
        this.#declared.set(`${plugin}\0${space}`, declared);
        return this.known(scope) as Index[];
      }
      for (const field of missing) await this.#db.query(add, [plugin, space, field]);
    }
  }
}
